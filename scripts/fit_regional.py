"""Fit the built-in regional model again, and write `core/data/regional.json`."""

import json

import numpy as np

from exutoire.io import builtin
from exutoire.regional.model import leave_one_out


def main() -> None:
    gauges = builtin.gauges()
    errors = leave_one_out(gauges) - np.log(gauges.flows_m3s)
    fitted = {
        "covariances": [
            {name: round(value, 4) for name, value in covariance._asdict().items()}
            for covariance in gauges.fit_covariances()
        ],
        "log_errors": np.sqrt((errors**2).mean(axis=0)).round(4).tolist(),
    }
    (builtin.DATA / "regional.json").write_text(json.dumps(fitted, indent=2) + "\n")


if __name__ == "__main__":
    main()
