"""The non-stationary models of one series, as rows."""

from contextlib import suppress
from typing import Any

import numpy as np

from ..errors import NoFit
from ..flags import Flag
from ..report.frequency import Analysis
from ..station_options import FrequencyOptions
from ..statistics.fitting import Z_95
from ..statistics.trends import MODELS, choose, fit_trend
from .settings import whole_numbers


def trend_rows(
    analysis: Analysis, periods: np.ndarray, options: FrequencyOptions
) -> dict[str, list[dict[str, Any]]]:
    """Time t counts years, and is 1 in the first year of the record."""
    years, values, trends = analysis.times, analysis.chosen.values, {}
    covariates = {"t": years - years[0] + 1}
    if options["covariate"]:
        covariates["x"] = analysis.series["covariate"].to_numpy(float)
    for model, (terms, _, _) in MODELS.items():
        with suppress(NoFit):
            if "x" in covariates or "x" not in terms:
                trends[model] = fit_trend(
                    model, values, covariates, options["trend_estimator"] == "gml"
                )
    if "stationary" not in trends:
        analysis.flags.append(Flag("no_trend_fit"))
        return {}
    chosen, models, quantiles = choose(trends), [], []
    asked = np.array(whole_numbers(options["years"], 1, 3000) or years[-1:], float)
    if np.any((asked < years[0]) | (asked > years[-1])):
        analysis.flags.append(Flag("trend_extrapolated"))
    at = {"t": asked - years[0] + 1}
    if "x" in covariates:  # as given, else as observed in that year
        observed, given = dict(zip(years, covariates["x"], strict=True)), options["covariate_value"]
        at["x"] = np.array(
            [observed.get(year, np.nan) if given is None else given for year in asked]
        )
        if np.isnan(at["x"]).any():
            analysis.flags.append(Flag("no_covariate_value"))
    for model, trend in trends.items():
        simpler = next((name for name in MODELS[model][2] if name in trends), None)
        deviance, p_value = trend.against(trends[simpler]) if simpler else (np.nan, np.nan)
        parameters = " ".join(
            f"{name}={value:.7g}"
            for name, value in zip(trend.names, trend.coefficients, strict=True)
        )
        common = {
            "model": model,
            "estimator": options["trend_estimator"],
            "chosen": trend is chosen,
        }
        models.append(
            common
            | {
                "log_likelihood": trend.log_likelihood,
                "against": simpler,
                "deviance": deviance,
                "p_value": p_value,
                "parameters": parameters,
            }
        )
        for period in periods:
            for index, (value, sd) in enumerate(zip(*trend.quantiles(at, period), strict=True)):
                place = {
                    "year": asked[index],
                    "covariate": at["x"][index] if trend.uses_covariate else np.nan,
                }
                quantiles.append(
                    common
                    | place
                    | {
                        "return_period": period,
                        "value": value,
                        "sd": sd,
                        "low": value - Z_95 * sd,
                        "high": value + Z_95 * sd,
                    }
                )
    analysis.trend_medians = chosen.quantiles(covariates, 2)[0]
    return {"trends": models, "trend_quantiles": quantiles}
