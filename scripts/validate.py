"""Estimated against observed flows at the gauged basins, for docs/validation.md."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import exutoire
from exutoire.io import builtin
from exutoire.rainfall.idf import RETURN_PERIODS
from exutoire.regional.model import Z_90, leave_one_out
from exutoire.report.charts import COLOURS

ROOT = Path(__file__).parents[1]
PERIODS = (2, 20, 100)


def main() -> None:
    gauges = builtin.gauges()
    quantiles = exutoire.estimate(ROOT / "sample_data" / "gauged_basins.csv")["quantiles"]
    rational = quantiles.query("method == 'rational' and scenario == 'current'")
    left_out, spreads = (
        np.exp(leave_one_out(gauges)),
        np.exp(Z_90 * builtin.regional_model().log_errors),
    )
    figure = Figure(figsize=(10, 6.8), layout="constrained")
    panels = figure.subplots(2, len(PERIODS), sharex=True, sharey=True)
    print("| Method | T (years) | Mean ratio | SD of ln ratio | RMSE of ln Q | In the interval |")
    print("|---" * 6 + "|")
    for method, row in zip(COLOURS, panels, strict=True):
        for period, axes in zip(PERIODS, row, strict=True):
            column = list(RETURN_PERIODS).index(period)
            observed, flows = gauges.flows_m3s[:, column], left_out[:, column]
            low, high = flows / spreads[column], flows * spreads[column]
            if method == "rational":
                own: pd.DataFrame = rational[rational["return_period"] == period]
                flows, low, high = own[["q_m3s", "low_m3s", "high_m3s"]].to_numpy().T
            errors, inside = np.log(flows / observed), (low <= observed) & (observed <= high)
            figures = np.exp(errors.mean()), errors.std(ddof=1), np.sqrt((errors**2).mean())
            print(
                f"| {method} | {period} |",
                *(f"{each:.2f} |" for each in figures),
                f"{100 * inside.mean():.0f} % |",
            )
            axes.loglog(observed, flows, "o", ms=4, alpha=0.7, color=COLOURS[method])
            axes.plot([0.02, 1000], [0.02, 1000], color="0.3", lw=0.8)
            axes.set(
                title=f"{method.capitalize()}, {period} years", xlim=(0.02, 1000), ylim=(0.02, 1000)
            )
    figure.supxlabel("Observed (m³/s)")
    figure.supylabel("Estimated (m³/s)")
    figure.savefig(ROOT / "docs" / "images" / "validation.png", dpi=90)


if __name__ == "__main__":
    main()
