"""Warnings that travel with a result: a stable code, and a sentence that says what to do."""

from collections.abc import Iterable
from typing import Any

from .language import later, tr

SENTENCES = {
    # Terrain
    "dem_edge": later(
        "The basin reaches the edge of the DEM, so its area and flows may be too small. "
        "Use a DEM that extends past the divide."
    ),
    "dem_voids": later(
        "The basin meets holes in the DEM, which water was allowed to cross. "
        "Check the divide near them."
    ),
    "coarse_dem": later(
        "Cells of {cell_m:.0f} m lower the basin slope, and the runoff coefficient with it. "
        "Use a DEM of 10 m or finer if you can."
    ),
    "height_unit_assumed": later(
        "The DEM's coordinates are in feet and it states no unit of height, so metres were "
        "assumed. If the heights are in feet, slopes are 3.3 times too steep: set --z-unit."
    ),
    "far_snap": later(
        "The outlet was moved {distance_m:.0f} m to reach a stream. Check that it is the right one."
    ),
    "larger_stream_nearby": later(
        "A much larger stream passes {distance_m:.0f} m from the outlet. "
        "If you meant that one, move the outlet or state its area."
    ),
    "area_mismatch": later(
        "The basin has {area_km2} km², against the {stated_km2} km² stated. "
        "Check the outlet and the divide."
    ),
    "wide_channel": later(
        "The outlet spans a level channel {width_m:.0f} m wide, and gathers all the flow across it."
    ),
    "breached": later(
        "Cuts through embankments in or beside the basin: {count}, the deepest of {depth_m:.1f} m. "
        "Check in the cuts layer that each is a culvert or a bridge."
    ),
    "deep_depression": later(
        "A depression {depth_m:.1f} m deep beside the divide was filled until it spilled. "
        "If a culvert drains it, the basin may be wrong: give the culvert as a line."
    ),
    "nothing_burnt": later(
        "No line of {layer} lies on the DEM, so nothing was burnt from it. "
        "Check that layer and its CRS."
    ),
    "user_polygon": later("The basin is the user's own polygon, not a delineation."),
    "polygon_off_dem": later(
        "The DEM misses {share_pct:.0f} % of the polygon. Slopes, channel and land cover are "
        "those of the rest: use a DEM that covers it all."
    ),
    "flat_channel": later(
        "The main channel is level or nearly so; its slope was taken as {slope_pct:g} %. "
        "Check the time of concentration."
    ),
    # Land cover
    "no_landcover": later(
        "The land cover is not known. Give a land-cover layer that covers the basin, or its shares."
    ),
    "landcover_gaps": later(
        "The land cover misses {share_pct:.1f} % of the basin. Shares are those of the rest."
    ),
    "unknown_codes": later(
        "Land-cover codes that the legend lacks ({codes}) cover {share_pct:.1f} % of the basin "
        "and were left out. Check the legend."
    ),
    "legend_inferred": later(
        "The land-cover legend, {legend}, was inferred from the codes. Name it to be sure."
    ),
    # Domain of the methods
    "small_basin": later(
        "The basin is smaller than the {limit_km2:g} km² on which the methods were calibrated. "
        "Compare with a classical time of concentration (method rational_classical)."
    ),
    "large_basin": later(
        "The rational method is recommended below {limit_km2:g} km². "
        "Compare with the regional estimate and with nearby gauges."
    ),
    "area_out_of_range": later(
        "The basin is larger than the {limit_km2:g} km² on which the methods were calibrated. "
        "Do not design on these flows."
    ),
    "outside_region": later(
        "The site is outside southern Québec and its neighbours, where the methods were "
        "calibrated. Use local methods."
    ),
    "urban": later(
        "Urban land covers {share_pct:.0f} % of the basin, which the time of concentration "
        "ignores. The peak may be higher: compare with a shorter time."
    ),
    "near_tc_threshold": later(
        "The basin is near a threshold of the decision tree. On the other side, the time of "
        "concentration is {tc_h:g} h and the 100-year flow {q100_m3s} m³/s "
        "(method rational_other_tc)."
    ),
    "near_slope_class": later(
        "The basin slope is near the limit of its class. On the other side, the runoff "
        "coefficient is {coefficient} and the flows change by {change_pct:+.0f} %."
    ),
    "uncalibrated_tc": later(
        "This time of concentration is not the decision tree's, so the calibrated corrections "
        "and the interval do not apply."
    ),
    "override": later("Set by the user: {names}."),
    "daily_mean": later(
        "HP-40 is a 20-year daily mean, not a peak. The forest regulation adds at least 5 % to it."
    ),
    "hp40_little_storage": later(
        "HP-40 grows without bound as lakes and wetlands vanish. It is unreliable for this "
        "basin, and is not given where there are none."
    ),
    "outside_gauged_range": later(
        "The regional estimate is an extrapolation: no gauged basin has such a value of {names}."
    ),
    "near_gauge": later(
        "The gauge {station} is near and drains a like area, so its record weighs in the regional "
        "estimate. Check that it is on the same stream."
    ),
    "far_from_gauges": later(
        "The nearest gauge of the regional estimate is {distance_km:.0f} km away. "
        "Look for nearer ones."
    ),
    "no_transfer": later("Your regional model gives no estimate. {reason}"),
    "no_position": later("There is no regional estimate without columns lat and lon."),
    # Frequency analysis
    "short_record": later(
        "The record has only {count} years, where 15 are asked for. "
        "Compare with a regional estimate."
    ),
    "zeros": later(
        "Maxima of zero: {count}. "
        "The laws of positive values were left out, and the others may fit badly."
    ),
    "dependent": later(
        "The maxima are not independent (Wald-Wolfowitz), so the intervals are too narrow."
    ),
    "trend": later("The maxima have a trend (Kendall). Look for its cause, and try --trend."),
    "inhomogeneous": later(
        "The two periods differ (Wilcoxon). Look for a change of gauge or of regulation."
    ),
    "poor_fit": later("The chi-square test rejects even the recommended law. Look at the chart."),
    "far_extrapolation": later(
        "Beyond {years} years, three times the record, quantiles rest on the choice of law."
    ),
    "outside_support": later(
        "This fit says that one of the observed values cannot happen. Do not use it."
    ),
    "runaway_tail": later(
        "This fit runs far beyond all that was observed. Its rarest quantiles are left out."
    ),
    "above_pmf": later(
        "The 10,000-year quantile exceeds the probable maximum flood. Use another law."
    ),
    "above_downstream": later(
        "The 10,000-year quantile exceeds that of {station}, downstream. Compare the two fits."
    ),
    "no_trend_fit": later("No GEV fits this series, so there is no model of its trend."),
    "trend_extrapolated": later(
        "A trend was carried beyond the years on record, where nothing says that it holds."
    ),
    "trend_lowers_floods": later(
        "A trend lowers the non-stationary 100-year flood by {fall_pct:.0f} %. Records often show "
        "one by chance: do not design on it unless you know its cause."
    ),
    "no_covariate_value": later(
        "The covariate is unknown in a year that was asked for. Give --covariate-value."
    ),
    # Regions
    "heterogeneous": later(
        "The region is heterogeneous (H = {h}), so its intervals are too narrow. Split it."
    ),
    "possibly_heterogeneous": later(
        "The region may be heterogeneous (H = {h}). Look for a site that does not belong."
    ),
    "discordant": later("Discordant sites: {stations}. Check their data."),
    "sites_with_trend": later(
        "Sites with a trend (Kendall, at 5 %): {stations}. Look for its cause."
    ),
    "no_kappa": later(
        "No kappa law has the region's L-moments, so H and Z come from the generalised logistic."
    ),
    "regional_misfit": later(
        "Z rejects the law {law}. Compare with the other laws, or split the region."
    ),
    "few_sites": later("There are too few sites to tell whether one is discordant. Add some."),
    "no_correlation": later(
        "The intervals take the sites as independent, and may be too narrow. Give --correlation."
    ),
    "depths_fall": later(
        "A fitted depth falls as the duration rises. Use the greater one, or the power law."
    ),
    "depths_raised": later(
        "A fitted depth fell as the duration rose, and was raised to that of the shorter one."
    ),
    # Simulation
    "at_bound": later(
        "The calibration ends at the limit of {names}. Check the area, the units and the snow."
    ),
    "not_settled": later("The search had not settled after {count} runs. Raise --most-runs."),
    "snow_ignored": later(
        "The model has no snow, though {share_pct:.0f} % of the precipitation is snow. "
        "Its winter and spring flows are wrong."
    ),
    "large_exchange": later(
        "The model exchanges {share_pct:+.0f} % of the precipitation with the outside of the "
        "basin. Check the area and the units."
    ),
    "poor_simulation": later("The NSE is only {nse:.2f}. Do not design on this simulation."),
    "flood_bias": later(
        "The simulated floods differ from the observed ones by {gap_pct:+.0f} % on average. "
        "Use the model for changes, or correct its floods."
    ),
    # Ensembles
    "few_models": later(
        "The ensemble has few climate models ({count}), so its changes and their agreement may "
        "be chance. Compare with the mark-ups of the rain."
    ),
    "far_reach": later(
        "The changes are those of the reach {station}, {distance_km:.0f} km away. "
        "Look for a nearer one."
    ),
    "change_held": later(
        "The ensemble gives changes from {first:g} to {last:g} years. Other return periods take "
        "that of the nearest."
    ),
    "change_lowers_floods": later(
        "A scenario of the ensemble lowers the floods. Do not design below today's."
    ),
    # Rain
    "no_idf": later(
        "No IDF station lies within 100 km, so there is no rational estimate. "
        "Give IDF curves (--idf)."
    ),
    "idf_far": later(
        "The IDF curves come from {distance_km:.0f} km away. Use nearer ones if there are any."
    ),
    "idf_extrapolated": later(
        "The IDF curves were extended beyond their durations or return periods. "
        "Use fuller ones if there are any."
    ),
    "idf_partial_duration": later(
        "The rain table is a partial-duration series, which is higher than annual maxima "
        "below 10 years."
    ),
    "markup_extrapolated": later(
        "Climate mark-ups are published for 1 to 72 h; that of the nearest duration was used."
    ),
}


class Flag:
    """A code of `SENTENCES` and the values of its sentence."""

    def __init__(self, code: str, **values: Any) -> None:
        self.code, self.values = code, values

    def __str__(self) -> str:
        return tr(SENTENCES[self.code], **self.values)

    def __repr__(self) -> str:
        return f"Flag({self.code!r}, **{self.values!r})"


def codes(flags: Iterable[Flag]) -> str:
    """The comma-separated codes of a `flags` column."""
    return ",".join(dict.fromkeys(flag.code for flag in flags))
