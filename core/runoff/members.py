"""Which climate model, run and scenario a member of an ensemble is."""

import re
from typing import NamedTuple

from ..text import plain

HISTORICAL, UNNAMED = "historical", "unnamed"
SCENARIO = re.compile(
    r"(?<![a-z])(?:(rcp|ssp)[-_ ]?(\d(?:[-.]?\d){1,2})|hist(?:orical|orique)?)(?![a-z\d])", re.I
)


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
    return Member(
        model or before or after,
        run or (after if before and not model else f"{before} {after}".strip()),
        plain(scenario) or UNNAMED,
    )
