"""A tool is declared once: its signature and docstring give every front end what it needs."""

import functools
import glob
import inspect
import math
import os
import typing
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, ParamSpec

from ..errors import ExutoireError
from ..io.files import check_folder, protecting
from ..language import later, speaking
from ..options import FILE_KINDS, Option
from ..text import to_number

if TYPE_CHECKING:
    import pandas as pd

Parameters = ParamSpec("Parameters")


@dataclass(frozen=True)
class Result:
    """What a tool made. `result["basins"]` is a layer, as a DataFrame or a GeoDataFrame."""

    path: Path | None
    layers: dict[str, "pd.DataFrame"] = field(repr=False)
    notices: tuple[str, ...] = ()  # the sites that failed, and remarks on the whole run

    def __getitem__(self, name: str) -> "pd.DataFrame":
        return self.layers[name]


@dataclass(frozen=True)
class Tool:
    name: str
    title: str
    summary: str
    options: dict[str, Option]
    required: tuple[str, ...]
    layers: tuple[str, ...]  # those of its GeoPackage, top first
    run: Callable[..., Result]


TOOLS: dict[str, Tool] = {}
LAYER_TITLES = {
    "outlets": later("Outlets"),
    "quantiles": later("Quantiles"),
    "cuts": later("Cuts"),
    "channels": later("Main channels"),
    "streams": later("Streams"),
    "basins": later("Basins"),
    "stations": later("Stations"),
    "network": later("Flows along the network"),
}


def tool(*layers: str) -> Callable[[Callable[Parameters, Result]], Callable[Parameters, Result]]:
    """Register a function whose parameters are annotated with `Option`.

    It is then called with every option present, checked and converted, in the language asked for.
    """

    def register(function: Callable[Parameters, Result]) -> Callable[Parameters, Result]:
        signature, options = _expand(function)
        required = tuple(
            name for name, each in signature.parameters.items() if each.default is each.empty
        )

        @functools.wraps(function)
        def run(*positional: Any, **named: Any) -> Result:
            bound = signature.bind(*positional, **named)
            bound.apply_defaults()
            with speaking(_convert("lang", options["lang"], bound.arguments["lang"])):
                values = {
                    name: _convert(name, options[name], value)
                    for name, value in bound.arguments.items()
                }
                for name in required:
                    if values[name] is None:
                        raise missing(name)
                _protect_inputs(options, values, bool(layers))
                with protecting(source.partition("|")[0] for source in _sources(options, values)):
                    if options["out"].kind == "folder" and values["out"]:
                        check_folder(values["out"], function.__name__)
                    return function(**values)  # type: ignore[call-arg]

        run.__signature__ = signature  # type: ignore[attr-defined]
        title, summary = (" ".join(part.split()) for part in (function.__doc__ or "").split("\n\n"))
        TOOLS[function.__name__] = Tool(
            function.__name__, title.rstrip("."), summary, options, required, layers, run
        )
        return run

    return register


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


def missing(name: str) -> ExutoireError:
    return ExutoireError("{option} is missing. Give it.", option=flag_of(name))


def _expand(function: Callable[..., Any]) -> tuple[inspect.Signature, dict[str, Option]]:
    """The signature with `**options` spelled out, and each parameter's option."""
    hints = typing.get_type_hints(function, include_extras=True)
    *own, last = inspect.signature(function).parameters.values()
    shared = typing.get_type_hints(typing.get_args(hints[last.name])[0], include_extras=True)
    options = {
        name: (hints | shared)[name].__metadata__[0]
        for name in [*(each.name for each in own), *shared]
    }
    parameters = [each.replace(annotation=hints[each.name].__origin__) for each in own]
    parameters += [
        inspect.Parameter(
            name, last.KEYWORD_ONLY, default=options[name].default, annotation=hint.__origin__
        )
        for name, hint in shared.items()
    ]
    return inspect.Signature(parameters, return_annotation=Result), options


def _convert(name: str, option: Option, value: Any) -> Any:
    if value is None or (isinstance(value, str | list | tuple) and not value):
        return option.default
    if option.kind in ("rasters", "files"):
        given = [value] if isinstance(value, str | os.PathLike) else value
        return [_location(each, option) for pattern in given for each in _matches(str(pattern))]
    if option.kind == "output":
        return _output(name, option, Path(value).expanduser().absolute())
    if option.kind == "folder":
        return Path(value).expanduser().absolute()
    if option.kind == "flag":
        return bool(value)
    if option.limits:
        return _number(name, option, value)
    if isinstance(value, Mapping):
        value = ";".join(f"{key}={each}" for key, each in value.items())
    elif isinstance(value, Iterable) and not isinstance(value, str):
        value = ",".join(map(str, value))
    if option.kind == "choice" and value not in option.choices:
        raise ExutoireError(
            "{option} cannot be “{value}”. Use one of: {choices}.",
            option=flag_of(name),
            value=value,
            choices=", ".join(option.choices),
        )
    return _location(value, option) if option.kind in FILE_KINDS else str(value)


def _matches(pattern: str) -> list[str]:
    """Only a Unix shell expands a star by itself."""
    if "*" not in pattern or os.path.exists(pattern):
        return [pattern]
    escaped = "*".join(map(glob.escape, os.path.expanduser(pattern).split("*")))
    return sorted(glob.glob(escaped)) or [pattern]  # noqa: PTH207


def _location(value: object, option: Option) -> str:
    """A file as an absolute path, for workers and provenance; anything else as it is."""
    text = str(value)
    path, bar, layer = text.partition("|")
    if text in option.choices or not os.path.exists(path := os.path.expanduser(path)):
        return text
    return f"{Path(path).absolute()}{bar}{layer}"


def _number(name: str, option: Option, value: Any) -> float:
    try:
        number = to_number(str(value))
    except ValueError:
        number = math.nan
    least, most = option.limits or (-math.inf, math.inf)
    if not least <= number <= most or (option.kind == "integer" and number != int(number)):
        raise ExutoireError(
            "{option} cannot be “{value}”. Give a number from {least:g} to {most:g}.",
            option=flag_of(name),
            value=value,
            least=float(least),
            most=float(most),
        )
    return int(number) if option.kind == "integer" else number


def _output(name: str, option: Option, path: Path) -> Path:
    if path.suffix.lower() not in option.choices or path.is_dir():
        raise ExutoireError(
            "{option} must be a file whose name ends in {suffixes}.",
            option=flag_of(name),
            suffixes=", ".join(option.choices),
        )
    return path


def _sources(options: dict[str, Option], values: dict[str, Any]) -> list[str]:
    """Every input that may be a file, whichever option gives it."""
    return [
        source
        for name, value in values.items()
        if value and options[name].kind in FILE_KINDS
        for source in (value if isinstance(value, list) else [value])
    ]


def _protect_inputs(
    options: dict[str, Option], values: dict[str, Any], writes_layers: bool
) -> None:
    """An output may be an input's file only if that input is a layer which is not rewritten."""
    outputs = [value for name, value in values.items() if value and options[name].kind == "output"]
    for source in _sources(options, values):
        path, _, layer = source.partition("|layername=")
        if writes_layers and layer and layer.lower() not in LAYER_TITLES:
            continue
        if os.path.exists(path) and any(out.exists() and out.samefile(path) for out in outputs):
            raise ExutoireError(
                "{path} is an input, and would be overwritten. Choose another output, or "
                "name the input's layer with |layername=.",
                path=path,
            )
