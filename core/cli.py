"""The command line: one command for each tool, and the one place that catches its errors."""

import io
import itertools
import signal
import sys
from typing import Any

import click

from .errors import ExutoireError
from .language import LANGUAGES, speaking, tr
from .tools.declaration import TOOLS, Tool, flag_of, missing
from .version import VERSION

BAD_INPUT, INTERRUPTED = 2, 130
_PLACEHOLDERS = {
    "number": "X",
    "integer": "N",
    "text": "TEXT",
    "crs": "CRS",
    "folder": "DIR",
    "extent": "W,E,S,N",
}


def main() -> None:
    words = [
        part
        for word in sys.argv[1:]
        for part in (word.split("=") if word.startswith("--lang=") else [word])
    ]
    lang = next((value for key, value in itertools.pairwise(words) if key == "--lang"), None)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # for consoles that lack ³ or a basin's accents
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that drafts are removed
    with speaking(lang if lang in LANGUAGES else None):
        try:
            commands().main(_spread(words), "exutoire", standalone_mode=False)
        except ExutoireError as error:
            click.echo(tr("Error: {message}", message=error), err=True)
            sys.exit(BAD_INPUT)
        except click.UsageError as error:
            message = tr("{message} See “exutoire --help”.", message=error.format_message())
            click.echo(tr("Error: {message}", message=message), err=True)
            sys.exit(BAD_INPUT)
        except click.Abort:
            click.echo(tr("Interrupted. Earlier results are unchanged."), err=True)
            sys.exit(INTERRUPTED)


def _spread(words: list[str]) -> list[str]:
    """Let `--dem` take several files, as a shell gives them for `--dem tiles/*.tif`."""
    spread: list[str] = []
    for word in words or ["--help"]:
        if spread[-2:-1] == ["--dem"] and not word.startswith("-"):
            spread.append("--dem")
        spread.append(word)
    return spread


def commands() -> click.Group:
    group = click.Group(
        help=tr("Flood flows of small basins, from a DEM and an outlet."),
        params=[click.Option(["--lang"], type=click.Choice(LANGUAGES), expose_value=False)],
        commands=list(map(_command, TOOLS.values())),
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    return click.version_option(VERSION, message="exutoire %(version)s")(group)


def _command(tool: Tool) -> click.Command:
    def run(**values: Any) -> None:
        from .console import show_progress, show_result

        if not values["out"]:
            raise missing("out")
        with show_progress():
            result = tool.run(**values)
        show_result(result, values.get("report"))

    # Values pass as text: the tool checks them, with the same messages in every front end.
    parameters: list[click.Parameter] = []
    for name, option in sorted(tool.options.items(), key=lambda item: item[1].advanced):
        if option.positional:
            parameters.append(
                click.Argument([name], nargs=-1 if option.kind == "files" else 1, required=True)
            )
            continue
        default = f" [{option.default}]".replace(".0]", "]") if option.default else ""
        placeholder = (
            "|".join(option.choices)
            if option.kind == "choice"
            else _PLACEHOLDERS.get(option.kind, "FILE")
        )
        parameters.append(
            click.Option(
                [flag_of(name)],
                help=f"{tr(option.label)}. {tr(option.help)}{default}",
                is_flag=option.kind == "flag" or None,  # False would refuse a value like -0.69
                multiple=option.kind == "rasters",
                metavar=placeholder,
            )
        )
    return click.Command(
        tool.name, callback=run, params=parameters, help=tr(tool.summary), short_help=tr(tool.title)
    )
