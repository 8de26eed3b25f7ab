"""English and French. English sentences are the keys of `data/fr.json`."""

import json
import os
import string
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from importlib.resources import files
from typing import Any

LANGUAGES = ("en", "fr")
_chosen: ContextVar[str | None] = ContextVar("language", default=None)


def language() -> str:
    """The language in force: the one asked for, otherwise that of the environment."""
    if chosen := _chosen.get():
        return chosen
    setting = os.environ.get("LC_ALL") or os.environ.get("LC_MESSAGES") or os.environ.get("LANG")
    return "fr" if (setting or "").startswith("fr") else "en"


@contextmanager
def speaking(lang: str | None) -> Iterator[None]:
    token = _chosen.set(lang or language())
    try:
        yield
    finally:
        _chosen.reset(token)


@cache
def french() -> dict[str, str]:
    return json.loads((files(__package__) / "data" / "fr.json").read_text("utf-8"))


def number(value: float, digits: int = 3) -> str:
    """A number to so many significant digits, with no exponent, in the language in force."""
    if value != value or abs(value) == float("inf"):
        return "–"
    exponent = int(f"{value:.{digits - 1}e}".partition("e")[2])
    return _punctuate(f"{value:.{max(digits - 1 - exponent, 0)}f}")


def short(value: float) -> str:
    """A number with no trailing zeros, such as a return period, in the language in force."""
    return _punctuate(f"{float(value):g}")


def _punctuate(text: str) -> str:
    return text.replace(".", ",") if language() == "fr" else text


class _Formatter(string.Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        if not isinstance(value, float):
            return format(value, format_spec)
        return _punctuate(format(value, format_spec)) if format_spec else number(value)


def tr(template: str, /, **values: Any) -> str:
    """A sentence in the language in force, with its values put in."""
    if language() == "fr":
        template = french().get(template, template)
    return _Formatter().format(template, **values) if values else template


def later(template: str) -> str:
    """Mark a sentence for translation where it is declared; `tr` translates it when shown."""
    return template
