"""Which climate model, run and scenario a member of an ensemble is."""

import re
from typing import NamedTuple

from ..text import plain

HISTORICAL, UNNAMED = "historical", "unnamed"
SCENARIO = re.compile(
    r"(?<![a-z])(?:(rcp|ssp)[-_ ]?(\d(?:[-.]?\d){1,2})|hist(?:orical|orique)?)(?![a-z\d])", re.I
)
# CORDEX puts the institute before the driving model: CCCma-CanESM2, IPSL-IPSL-CM5A-MR.
_INSTITUTE = re.compile(
    r"^(CCCma|CNRM-CERFACS|CSIRO-BOM|CSIRO-QCCCE|ICHEC|LASG-CESS|MOHC|MPI-M|NASA-GISS|NCAR|NCC"
    r"|NOAA-GFDL|(BCC|BNU|CMCC|INM|IPSL|MIROC|MRI)(?=-\2))-",
    re.I,
)
# The ids of xscen: …_ERA_ACTIVITY_[DRIVER_]INSTITUTION_SOURCE, then the scenario.
_XSCEN = re.compile(r"(?:.*?_)?CMIP\d_[^_]+_(?:([^_]+)(?:_[^_]+){2,}|[^_]+_([^_]+))")


class Member(NamedTuple):
    model: str
    run: str
    scenario: str


def member_named(name: str, model: str = "", run: str = "", scenario: str = "") -> Member:
    """What is not stated is taken from a name such as MODEL_SCENARIO_RUN."""
    found = SCENARIO.search(name)
    before, after = (name[: found.start()], name[found.end() :]) if found else (name, "")
    if stated := SCENARIO.search(scenario) or (not scenario and found):
        scenario = stated[1].lower() + re.sub(r"\D", "", stated[2]) if stated[1] else HISTORICAL
    before, after = before.strip("_- ."), after.strip("_- .")
    if found and not model and (parts := _XSCEN.fullmatch(before)):
        model = parts[1] or parts[2]
    return Member(
        _global_model(model or before or after),
        run or (after if before and not model else f"{before} {after}".strip()),
        plain(scenario) or UNNAMED,
    )


def _global_model(name: str) -> str:
    """In one spelling, since each spelling would get a vote."""
    return re.sub(r"(?<=\d)\.(?=\d)", "-", _INSTITUTE.sub("", name))
