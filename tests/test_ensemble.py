"""The change of floods in an ensemble, and its use as a scenario."""

import zipfile

import netCDF4
import numpy as np
import pandas as pd
import pytest
from conftest import GAUGED, REAL, ROOT, needs_real_data
from lmoments3 import distr
from pytest import approx

import exutoire
from exutoire import ExutoireError
from exutoire.io.netcdf import _runs
from exutoire.runoff.members import member_named

SYNTHETIC = ROOT / "sample_data" / "ensemble"
DECADES = {"reference": "2001-2010", "horizons": "2011-2020", "return_periods": "2,20"}
DAYS = pd.date_range("2001-01-01", "2020-12-31")


def flows(factor):
    """One flood each July, the same in both decades but for a factor."""
    peaks = (DAYS.month == 7) & (DAYS.day == 10)
    return (1 + peaks * (10 + DAYS.year % 10) ** 1.5).to_numpy() * np.where(
        DAYS.year > 2010, factor, 1
    )


def member(model, run, factor):
    return pd.DataFrame(
        {"date": DAYS, "model": model, "member": run, "scenario": "RCP 8.5", "flow": flows(factor)}
    )


def summer(result, period=20):
    return result["changes"].query(f"season == 'summer_autumn' & return_period == {period}")


@pytest.fixture(scope="module")
def synthetic(tmp_path_factory):
    return exutoire.ensemble(SYNTHETIC, out=tmp_path_factory.mktemp("ensemble"), lang="en")


def test_one_vote_a_model_by_hand(tmp_path):
    factors = {
        ("A", 1): 1.1,
        ("A", 2): 1.4,
        ("A", 3): 0.9,
        ("B", 1): 1.2,
        ("C", 1): 0.8,
        ("c", 2): 0.7,
    }
    table = pd.concat(member(*key, factor) for key, factor in factors.items())
    table.to_csv(tmp_path / "a.csv", index=False)
    [row] = summer(exutoire.ensemble(tmp_path / "a.csv", **DECADES)).to_dict("records")
    # Votes: a third each for +10, +40 and -10; one for +20; a half each for -20 and -30.
    expected = {
        "change_pct": (40 / 3 + 20 - 25) / 3,
        "median_pct": 10,
        "p10_pct": -30,
        "p90_pct": 40,
        "rise_share_pct": 100 * 5 / 9,
        "rise_mean_pct": (50 / 3 + 20) / (5 / 3),
        "rise_median_pct": 20,
        "fall_share_pct": 100 * 4 / 9,
        "fall_mean_pct": (-10 / 3 - 25) / (4 / 3),
        "fall_median_pct": -20,
        "agreement_pct": 100 * 5 / 9,
        "models": 3,
        "members": 6,
    }
    assert {name: row[name] for name in expected} == approx(expected)
    assert (row["scenario"], row["horizon"]) == ("rcp85", "2011-2020")


def test_the_planted_changes_are_recovered(synthetic):
    """The three models have 1.5, 1 and -0.25 times the change, so their mean has 0.75 times."""
    changes = synthetic["changes"].query("season != 'year'")
    planted = (
        changes["season"].map({"winter": 40, "spring": -20, "summer_autumn": 20})
        * changes["horizon"].map({"2011-2040": 0, "2041-2070": 0.5, "2071-2100": 1})
        * changes["station"].map({"SYNT00001": 1, "SYNT00002": 0.5})
    )
    assert len(changes) == 2 * 3 * 3 * 6
    assert changes["change_pct"].tolist() == approx((0.75 * planted).tolist(), abs=0.3)
    assert changes.loc[planted != 0, "agreement_pct"].tolist() == approx([200 / 3] * 72)
    assert synthetic["stations"]["change_pct"].tolist() == approx([15, 7.5], abs=0.3)


def test_floods_shift_between_seasons(tmp_path):
    table = member("A", 1, 1.0).set_index("date")
    table.loc[["2002-04-10", "2011-12-20", "2012-01-20", "2013-02-20"], "flow"] = 500
    table.to_csv(tmp_path / "a.csv")
    seasons = exutoire.ensemble(tmp_path / "a.csv", **DECADES)["seasons"]
    assert seasons["season"].tolist() == ["winter", "spring", "summer_autumn"] * 2
    assert seasons["share_pct"].tolist() == approx([0, 10, 90, 30, 0, 70])
    assert seasons["shift_pct"].tolist()[3:] == approx([30, -10, -20])


def test_workers_change_nothing(synthetic):
    shared = exutoire.ensemble(SYNTHETIC / "*.nc", workers=2)
    assert shared["changes"].equals(synthetic["changes"])


@needs_real_data
def test_the_atlas_member_against_lmoments3():
    path = REAL / "ensemble" / "streamflow_BCC-CSM1.1-m_rcp45.nc"
    with netCDF4.Dataset(path) as dataset:
        time, values = dataset["time"], dataset["streamflow"]
        dates = netCDF4.num2date(time[:], time.units, time.calendar)
        first = np.ma.filled(np.moveaxis(values[:], values.dimensions.index("time"), 0), np.nan)[
            :, 0
        ]
    table = pd.DataFrame([(date.year, date.month) for date in dates], columns=["year", "month"])
    maxima = table.assign(flow=first).query("6 <= month <= 11").groupby("year")["flow"].max()
    now, then = (
        distr.gev.ppf(0.95, **distr.gev.lmom_fit(maxima.loc[start : start + 29].tolist()))
        for start in (1991, 2041)
    )
    row = summer(exutoire.ensemble(path)).query("horizon == '2041-2070'").iloc[0]
    assert (row["station"], row["scenario"]) == ("ABIT00057", "rcp45")
    assert row["change_pct"] == approx(100 * (then / now - 1), abs=0.01)


@needs_real_data
def test_the_atlass_indicators_are_refused(tmp_path):
    archive = zipfile.ZipFile(REAL / "ensemble" / "deltas.zip")
    delta = archive.extract(
        next(name for name in archive.namelist() if name.endswith(".nc")), tmp_path
    )
    for path in (delta, REAL / "ensemble" / "SLSO00003.nc"):
        with pytest.raises(ExutoireError, match="not indicators or maxima"):
            exutoire.ensemble(path)


@needs_real_data
def test_the_atlass_members_differ_and_share_their_global_models_votes():
    """Its 63 climates come from 27 global models and EC-EARTH, which only drives regional ones."""
    archive, members = zipfile.ZipFile(REAL / "ensemble" / "deltas.zip"), []
    for name in (name for name in archive.namelist() if name.endswith(".nc")):
        with netCDF4.Dataset("member.nc", memory=archive.read(name)) as dataset:
            [(found, _)] = _runs(name, dataset, set())
            assert member_named(dataset.getncattr("cat:id")).model == found.model
        members.append(found)
    assert (len(set(members)), len({each.model for each in members})) == (6 * 63, 28)


def simulated(path, name, axis, ids, labels, form="NETCDF4", **attributes):
    """Floods rise by 10 % at the first place along the axis, and by 30 % at the second."""
    with netCDF4.Dataset(path, "w", format=form) as dataset:
        dataset.setncatts(attributes)
        dataset.createDimension("time", len(DAYS))
        dataset.createDimension(axis, 2)
        time = dataset.createVariable("time", "f8", "time")
        time.units, time[:] = "days since 2001-01-01", np.arange(len(DAYS))
        dataset.createVariable(ids, type(labels[0]) if form == "NETCDF4" else "i4", axis)[:] = (
            np.array(labels)
        )
        dataset.createVariable(name, "f4", ("time", axis))[:] = np.c_[flows(1.1), flows(1.3)]
    return path


@pytest.mark.parametrize(
    "names",
    [
        ("q_sim", "nbasins", "basin_name"),  # Raven
        ("debit_aval", "troncon", "idtroncon"),  # HYDROTEL
        ("q", "subbasin_id", "subbasin_id"),  # xhydro
        ("flow", "rivid", "rivid"),
    ],
)
def test_the_reaches_of_other_programs_are_not_pooled(tmp_path, names):
    path = simulated(tmp_path / "M_rcp85.nc", *names, ["17", "42"])
    found = summer(exutoire.ensemble(path, **DECADES)).set_index("station")["change_pct"]
    assert found.to_dict() == approx({"17": 10, "42": 30}, abs=1e-3)


def test_regional_runs_share_the_vote_of_their_driver_in_each_scenario(tmp_path):
    regional = {"cat:driving_model": "CCCma-CanESM2", "cat:source": "CRCM5"}
    for name, attributes in {
        "a": {"cat:source": "CanESM2"},
        "b": regional | {"cat:institution": "OURANOS", "cat:domain": "QC-22"},
        "c": regional | {"cat:institution": "UQAM", "cat:domain": "QC-44"},
    }.items():
        labels = ["rcp45", "rcp85"]
        simulated(tmp_path / f"{name}.nc", "q", "scenario", "scenario", labels, **attributes)
    found = summer(exutoire.ensemble(tmp_path, **DECADES))
    assert found[["scenario", "models", "members", "change_pct"]].to_numpy().tolist() == [
        ["rcp45", 1, 3, approx(10, abs=1e-3)],
        ["rcp85", 1, 3, approx(30, abs=1e-3)],
    ]


def test_of_percentiles_only_the_median_is_taken(tmp_path):
    axis = ["percentile"] * 2
    path = simulated(tmp_path / "M_rcp85.nc", "Dis", *axis, [10, 50])
    assert summer(exutoire.ensemble(path, **DECADES))["change_pct"].tolist() == approx([30])
    with pytest.raises(ExutoireError, match="not the 50th"):
        exutoire.ensemble(simulated(path, "Dis", *axis, [10, 90]), **DECADES)


@pytest.mark.parametrize("form", ["NETCDF4", "NETCDF3_CLASSIC"])
def test_accents_in_a_path_that_the_library_cannot_open(tmp_path, monkeypatch, form):
    path = simulated(tmp_path / "a.nc", "q", "station", "station", [1, 2], form)
    opener = netCDF4.Dataset

    def as_on_windows(name, **options):
        return opener(str(name).encode().decode("cp1252"), **options)

    monkeypatch.setattr(netCDF4, "Dataset", as_on_windows)
    found = summer(exutoire.ensemble(path.rename(tmp_path / "Chaudière.nc"), workers=1, **DECADES))
    assert found["change_pct"].tolist() == approx([10, 30], abs=1e-3)


def test_a_classic_netcdf_with_time_first_members_and_gaps(tmp_path):
    with netCDF4.Dataset(tmp_path / "a.nc", "w", format="NETCDF3_CLASSIC") as dataset:
        for name, size in {"time": len(DAYS), "realization": 2, "station": 2, "letter": 10}.items():
            dataset.createDimension(name, size)
        time = dataset.createVariable("time", "f8", "time")
        time.units, time[:] = "hours since 2001-01-01", 24.0 * np.arange(len(DAYS))
        for name, axis, texts in (
            ("station_id", "station", ["0042", "dry"]),
            ("realization", "realization", ["X_ssp2-4.5", "Y_ssp245"]),
        ):
            letters = np.array(texts, "S10").view("S1").reshape(2, 10)
            dataset.createVariable(name, "S1", (axis, "letter"))[:] = letters
        values = dataset.createVariable(
            "Q", "f4", ("time", "realization", "station"), fill_value=-1
        )
        values[:, 0, 0], values[:, 1, 0] = flows(1.1), flows(1.3)
    [row] = summer(exutoire.ensemble(tmp_path / "a.nc", **DECADES)).to_dict("records")
    assert (row["station"], row["scenario"], row["models"]) == ("0042", "ssp245", 2)
    assert row["change_pct"] == approx(20, abs=1e-3)


def test_a_table_of_360_days(tmp_path):
    rows = [
        f"{year}-{month:02}-{day:02},{(5 + winter % 10 * (day == 30)) * (1 + (winter > 2010) / 4)}"
        for year in range(2000, 2021)
        for month in range(1, 13)
        for winter in [year + (month == 12)]
        for day in range(1, 31)
    ]
    (path := tmp_path / "M_rcp45.csv").write_text("\n".join(["date,q", *rows]))
    changes = exutoire.ensemble(path, **DECADES)["changes"].query("season != 'year'")
    assert changes["change_pct"].tolist() == approx([25] * 6)


def test_results_of_simulate_in_a_historical_and_a_future_part(tmp_path):
    weather = pd.read_csv(ROOT / "sample_data" / "au_saumon.csv").drop(columns="q_mm")
    parts = {
        "M_historical": weather[weather["date"] < "1990"],
        "M_rcp85": weather[weather["date"] >= "1989"],
    }
    maxima = []
    for name, part in parts.items():
        part.to_csv(tmp_path / "weather.csv", index=False)
        options = {
            "model": "gr4j",
            "params": "270,0,35,2.3,0.3,4.4",
            "out": tmp_path / "runs" / name,
        }
        maxima.append(
            exutoire.simulate(tmp_path / "weather.csv", **options)["maxima"]["q_mm"].tolist()
        )
    now, then = (distr.gev.ppf(0.95, **distr.gev.lmom_fit(each)) for each in maxima)
    result = exutoire.ensemble(tmp_path / "runs", reference="1976-1989", horizons="1990-2003")
    assert summer(result)["change_pct"].tolist() == approx([100 * (then / now - 1)], abs=0.01)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("CanESM2_rcp85_r2i1p1", ("CanESM2", "r2i1p1", "rcp85")),
        ("MPI-ESM1-2-HR SSP5-8.5", ("MPI-ESM1-2-HR", "", "ssp585")),
        ("rcp4.5_GFDL", ("GFDL", "GFDL", "rcp45")),
        ("CNRM-CERFACS-CNRM-CM5_rcp45_r1", ("CNRM-CM5", "r1", "rcp45")),
        ("IPSL-IPSL-CM5A-MR_rcp45", ("IPSL-CM5A-MR", "", "rcp45")),
        ("MIROC-ESM_rcp45", ("MIROC-ESM", "", "rcp45")),
        ("P_CMIP5_CMIP5_I_M1.1_rcp45_r1", ("M1-1", "P_CMIP5_CMIP5_I_M1.1 r1", "rcp45")),
        ("CMIP5_CORDEX_NCC-M_I_R_rcp45_r1", ("M", "CMIP5_CORDEX_NCC-M_I_R r1", "rcp45")),
        ("history", ("history", "", "unnamed")),
    ],
)
def test_names_of_members(name, expected):
    assert member_named(name) == expected


def test_bad_members_are_named(tmp_path):
    one = SYNTHETIC / "synthetic-A_rcp85_r1.nc"
    (tmp_path / "cut.nc").write_bytes(one.read_bytes()[:9000])
    pd.concat([member("A", 1, 1)] * 2).to_csv(tmp_path / "twice.csv")
    member("A", 1, 1)[:3652].to_csv(tmp_path / "A_1.csv", index=False)
    member("A", 1, 1)[3652:].rename(columns={"flow": "q_mm"}).to_csv(
        tmp_path / "A_2.csv", index=False
    )
    for files, options, message in (
        ([one, one], {}, "given twice"),
        (tmp_path / "cut.nc", {}, "cannot be read as NetCDF"),
        (tmp_path / "twice.csv", DECADES, "several flows at one time"),
        (tmp_path / "A_*.csv", DECADES, "differ in unit"),
        (one, {"reference": "1951-1980"}, "lack the reference period"),
        (one, {"horizons": "2050"}, "like 1991-2020"),
        (one, {"stations": "SLSO1"}, "SLSO1"),
        (one, {"mapped": "rcp45"}, "--mapped"),
    ):
        with pytest.raises(ExutoireError, match=message):
            exutoire.ensemble(files, **options)


def test_changes_are_a_scenario_of_floods(tmp_path):
    rows = [
        f"{reach},rcp85,2071-2100,{season},{period},{percent},9"
        for reach in ("near,-72,46", "far,-60,50")
        for season, by_period in {"summer_autumn": {2: 10, 50: 30}, "spring": {2: 99}}.items()
        for period, percent in by_period.items()
        for percent in [percent if "near" in reach else -40 - percent]
    ]
    header = "station,lon,lat,scenario,horizon,season,return_period,change_pct,models"
    (changes := tmp_path / "changes.csv").write_text("\n".join([header, *rows]))
    pd.read_csv(GAUGED).head(1).assign(lon=-72.1, lat=46).to_csv(basin := tmp_path / "basin.csv")

    def scenario(source):
        found = exutoire.estimate(basin, changes=source)["quantiles"].query("method == 'rational'")
        now, then = (found[found["scenario"] == name] for name in ("current", "ensemble_rcp85"))
        return (
            then["q_m3s"].to_numpy(),
            now["q_m3s"].to_numpy(),
            set(then["flags"].iloc[0].split(",")),
        )

    then, now, flags = scenario(changes)
    # 10 years is halfway from 2 to 50 in ln T.
    assert (then / now)[[0, 2, 5, 6, 7]] == approx([1.1, 1.2, 1.3, 1.3, 1.3])
    assert flags & {"change_held", "far_reach", "change_lowers_floods", "few_models"} == {
        "change_held"
    }
    then, now, flags = scenario(f"{changes}|station=far")
    assert then[0] / now[0] == approx(0.5)
    assert (np.diff(then) >= 0).all()
    assert {"far_reach", "change_lowers_floods"} <= flags
