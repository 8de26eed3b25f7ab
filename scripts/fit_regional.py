"""Fit the built-in regional model, and judge both methods for docs/validation.md."""

import itertools
import json
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import exutoire
from exutoire.io import builtin
from exutoire.io.models import settings_of
from exutoire.regional.descriptors import Descriptor
from exutoire.regional.jackknife import jackknife
from exutoire.regional.kriging import fit_covariance
from exutoire.regional.model import Gauges, Model
from exutoire.report.charts import COLOURS

ROOT = Path(__file__).parents[1]
PERIODS = (2, 20, 100)
APART_KM = 25
SIZES = dict.fromkeys(("area_km2", "basin_slope_pct", "channel_slope_pct", "elongation"), "log")
STORAGE = (
    {"lake_pct": "root", "wetland_pct": "root"},
    {"storage_pct": "root"},
    {"attenuation": "log1p"},
)
URBAN = ({"urban_pct": "root"}, {"urban_pct": "linear"}, {"urban_pct": "square"})
FARMS: tuple[dict[str, str], ...] = ({}, {"farm_pct": "root"})


def fit(gauges: Gauges) -> dict[str, Model]:
    """Of the ways to describe land cover, the one under which the index is most probable."""
    candidates = [
        Model(gauges, tuple(itertools.starmap(Descriptor, (SIZES | one | two | three).items())))
        for one, two, three in itertools.product(STORAGE, URBAN, FARMS)
    ]
    best = min(
        candidates, key=lambda each: fit_covariance(each.among, gauges.years, gauges.logs[:, 0])[1]
    )
    return {"regional": best.with_covariances()}


def main() -> None:
    gauges = builtin.gauges()
    quantiles = exutoire.estimate(ROOT / "sample_data" / "gauged_basins.csv")["quantiles"]
    rational = quantiles.query("method == 'rational' and scenario == 'current'")
    flows, low, high = (
        rational[name].to_numpy().reshape(gauges.logs.shape)
        for name in ("q_m3s", "low_m3s", "high_m3s")
    )
    inside = (low <= gauges.flows_m3s) & (gauges.flows_m3s <= high)
    results = {"rational": (np.log(flows) - gauges.logs, inside.mean(axis=0))}
    near, far = (jackknife(gauges, fit, apart_km)["regional"] for apart_km in (0, APART_KM))
    # The gauges come in clusters, which few sites lie in: the intervals take the larger errors.
    model = near._replace(errors=far.errors).calibrated(fit(gauges)["regional"])
    text = json.dumps(settings_of(model))
    rounded = json.loads(text, parse_float=lambda figures: round(float(figures), 4))
    (builtin.DATA / "regional.json").write_text(json.dumps(rounded, indent=2) + "\n")
    for name, trial in (("regional", near), (f"regional, {APART_KM} km", far)):
        results[name] = trial.errors, trial.coverage(model)
    describe(gauges, results)


def describe(gauges: Gauges, results: dict[str, tuple[np.ndarray, np.ndarray]]) -> None:
    """Print the table and draw the figure, from each method's errors and coverage."""
    columns = np.searchsorted(gauges.periods, PERIODS)
    print("| Method | T (years) | Mean ratio | SD of ln ratio | RMSE of ln Q | In the interval |")
    print("|---" * 6 + "|")
    for method, (errors, coverage) in results.items():
        for period, own, share in zip(PERIODS, errors.T[columns], coverage[columns], strict=True):
            figures = np.exp(own.mean()), own.std(ddof=1), np.sqrt((own**2).mean())
            cells = " | ".join(f"{each:.3f}" for each in figures)
            print(f"| {method} | {period} | {cells} | {100 * share:.0f} % |")

    figure = Figure(figsize=(10, 6.8), layout="constrained")
    panels = figure.subplots(2, len(PERIODS), sharex=True, sharey=True)
    for method, row in zip(COLOURS, panels, strict=True):
        for period, column, axes in zip(PERIODS, columns, row, strict=True):
            observed = gauges.flows_m3s[:, column]
            estimated = observed * np.exp(results[method][0][:, column])
            axes.loglog(observed, estimated, "o", ms=4, alpha=0.7, color=COLOURS[method])
            axes.plot([0.02, 1000], [0.02, 1000], color="0.3", lw=0.8)
            axes.set(
                title=f"{method.capitalize()}, {period} years", xlim=(0.02, 1000), ylim=(0.02, 1000)
            )
    figure.supxlabel("Observed (m³/s)")
    figure.supylabel("Estimated (m³/s)")
    figure.savefig(ROOT / "docs" / "images" / "validation.png", dpi=90)


if __name__ == "__main__":
    main()
