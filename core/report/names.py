"""What the codes and columns of a result are called in a report."""

from ..language import later, tr

NAMES = {
    "area_km2": later("Area, A (km²)"),
    "basin_slope_pct": later("Mean basin slope (%)"),
    "channel_length_km": later("Main channel length, L (km)"),
    "channel_slope_pct": later("Channel slope, 85-10, Sc (%)"),
    "channel_end_slope_pct": later("Channel slope, end to end (%)"),
    "channel_cell_slope_pct": later("Mean ground slope along the channel (%)"),
    "outlet_height_m": later("Height of the outlet (m)"),
    "source_height_m": later("Height of the channel's source (m)"),
    "storage_pct": later("Lakes and wetlands (%)"),
    "urban_pct": later("Urban land (%)"),
    "length_over_root_slope": later("L/√Sc (km, %)"),
    "forest": later("Forest"),
    "crop": later("Crops"),
    "pasture": later("Pasture"),
    "urban_low": later("Urban, low density"),
    "urban_medium": later("Urban, medium density"),
    "urban_high": later("Urban, high density"),
    "lake": later("Lakes"),
    "wetland": later("Wetlands"),
    "rock": later("Rock and bare ground"),
    "rational": later("Rational"),
    "regional": later("Regional"),
    "rational_classical": later("Rational, classical tc, uncalibrated"),
    "rational_other_tc": later("Rational, across the tree's threshold"),
    "transfer": later("Your regional model"),
    "hp40": later("HP-40, daily mean"),
    "index_flood": later("Index flood"),
    "regression": later("Regression"),
    "kriging": later("Kriging"),
    "local": later("Local"),
    "ungauged": later("Ungauged"),
    "all": later("all gauges"),
    "chi2": later("chi-square neighbourhood"),
    "girard": later("Girard's neighbourhood"),
    "stationary": later("stationary"),
    "non_stationary": later("non-stationary"),
    "observed": later("Observed"),
    "simulated": later("Simulated"),
    "simulated_when_observed": later("Simulated, when observed"),
    "warm_up": later("Warm-up"),
    "calibration": later("Calibration"),
    "validation": later("Validation"),
    "simulation": later("Simulation"),
    "whole": later("Whole record"),
    "year": later("Year"),
    "winter": later("Winter"),
    "spring": later("Spring"),
    "summer_autumn": later("Summer and autumn"),
    "precipitation_mm": later("Precipitation"),
    "flow_mm": later("Flow"),
    "evaporation_mm": later("Evapotranspiration"),
    "exchange_mm": later("Gained from outside the basin"),
    "storage_mm": later("Change in storage"),
    "tree": later("Decision tree"),
    "user": later("Set by the user"),
    "current": later("Current climate"),
    "warming": later("Given warming"),
    "markup": later("Flat mark-up"),
    "by_tc": later("Table 8.1, by tc, against 1991-2020"),
    "by_duration": later("Table 8.2, by duration, against 1980-2020"),
    "flat": later("Flat mark-up"),
}
_SAME_IN_FRENCH = {
    "rcp45": "RCP4.5", "rcp85": "RCP8.5", "airport": "Airport", "kirpich": "Kirpich",
    "bransby_williams": "Bransby-Williams",
}  # fmt: skip
SYMBOLS = {
    "runoff_deficit": "(1.1 − C)", "length_m": "L[m]", "slope_pct": "Sc[%]", "slope": "Sc[m/m]",
    "area_ha": "A[ha]",
}  # fmt: skip


def name_of(code: str) -> str:
    if code.startswith("ensemble_"):
        return "Ensemble " + name_of(code.removeprefix("ensemble_"))
    return tr(NAMES[code]) if code in NAMES else _SAME_IN_FRENCH.get(code, code)


def climate_name(scenario: str, horizon: object) -> str:
    return (
        f"{name_of(scenario)}, {horizon}"
        if horizon and isinstance(horizon, str)
        else name_of(scenario)
    )
