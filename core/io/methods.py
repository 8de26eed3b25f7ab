"""Method files: TOML, in the form of `data/method.toml`."""

import tomllib
from functools import cache
from typing import Any

import numpy as np

from ..basin.cover import CLASSES
from ..errors import ExutoireError
from ..peakflow.concentration import FORMULA_VARIABLES, FORMULAS, TREE_VARIABLES
from ..peakflow.method import Domain, Method, Question
from .builtin import DATA
from .files import later_version, read_text

FORMAT = 1
DEEPEST_TREE = 100


class _Section:
    """A table of the file, whose faults are named by their full key."""

    def __init__(self, path: object, values: dict[str, Any], prefix: str = "") -> None:
        self.path, self.values, self.prefix = path, values, prefix

    def fault(self, key: str) -> ExutoireError:
        return ExutoireError(
            "In the method file {path}, {key} is missing, unknown or out of range. "
            "Compare it with the built-in file, {builtin}.",
            path=self.path,
            key=self.prefix + key,
            builtin=DATA / "method.toml",
        )

    def get(self, key: str, kind: type) -> Any:
        if not isinstance(self.values.get(key), kind):
            raise self.fault(key)
        return self.values[key]

    def section(self, key: str) -> "_Section":
        return _Section(self.path, self.get(key, dict), f"{self.prefix}{key}.")

    def only(self, *keys: str) -> None:
        for key in self.values:
            if key not in keys:
                raise self.fault(key)

    def numbers(
        self, key: str, count: int | None = None, above: float = 0, most: float = 1e6
    ) -> np.ndarray:
        """A list of numbers; a single one stands for `count` equal ones."""
        value: Any = self.values.get(key)
        values = value if isinstance(value, list) else [value] * (count or 1)
        valid = all(type(each) in (int, float) and above < each <= most for each in values)
        if not valid or len(values) != (count or len(values)):
            raise self.fault(key)
        return np.array(values, float)

    def rising(self, key: str, count: int | None = None, above: float = 0) -> np.ndarray:
        if np.any(np.diff(values := self.numbers(key, count, above)) <= 0):
            raise self.fault(key)
        return values

    def number(self, key: str, above: float = 0, most: float = 1e6) -> float:
        return float(self.numbers(key, 1, above, most)[0])


@cache
def default_method() -> Method:
    return read_method(None)


def read_method(path: str | None) -> Method:
    text = read_text(path or DATA / "method.toml")
    try:
        file = _Section(path, tomllib.loads(text))
    except (ValueError, RecursionError) as error:
        raise ExutoireError(
            "The method file {path} is not valid TOML: {reason}.", path=path, reason=error
        ) from error
    if file.get("format", int) > FORMAT:
        raise later_version(str(path))
    periods, runoff, classical, domain = map(
        file.section, ("return_periods", "runoff", "classical", "domain")
    )
    years, limits = periods.rising("years"), runoff.rising("slope_limits_pct")
    if not len(years) or years[0] > 2 or years[-1] < 350:
        raise periods.fault("years")
    runoff.only("slope_limits_pct", *CLASSES)
    highest = {"weight": 10, "correction": 10, "ratio_p10": 1, "ratio_p90": 100}
    return Method(
        name=file.get("name", str),
        text=text,
        reconstructed_tree=file.get("reconstructed_tree", bool),
        inferred_weights=file.get("inferred_weights", bool),
        years=years,
        by_period={
            key: periods.numbers(key, len(years), most=most) for key, most in highest.items()
        },
        slope_limits_pct=limits,
        coefficients={name: runoff.numbers(name, len(limits) + 1, most=1) for name in CLASSES},
        tree=_question(file.section("tree")),
        formulas={name: _formula(classical.section(name)) for name in FORMULAS},
        least_minutes=classical.number("least_minutes"),
        airport_up_to_coefficient=classical.number("airport_up_to_coefficient", most=1),
        domain=Domain(
            least_km2=domain.number("least_km2"),
            recommended_km2=domain.number("recommended_km2"),
            most_km2=domain.number("most_km2"),
            most_urban_pct=domain.number("most_urban_pct"),
            longitudes=tuple(domain.rising("longitudes", 2, above=-181).tolist()),
            latitudes=tuple(domain.rising("latitudes", 2, above=-91).tolist()),
        ),
    )


def _question(node: _Section) -> Question:
    if node.get("variable", str) not in TREE_VARIABLES or node.prefix.count(".") > DEEPEST_TREE:
        raise node.fault("variable")
    at_most, above = (
        _question(node.section(side))
        if isinstance(node.values.get(side), dict)
        else node.number(side)
        for side in ("at_most", "above")
    )
    return Question(node.values["variable"], node.number("threshold"), at_most, above)


def _formula(formula: _Section) -> dict[str, float]:
    formula.only("factor", *FORMULA_VARIABLES)
    exponents = {key: formula.number(key, -5, 5) for key in formula.values if key != "factor"}
    return {"factor": formula.number("factor"), **exponents}
