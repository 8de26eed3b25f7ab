"""The command line: one command for each tool, and the one place that catches its errors."""

import io
import itertools
import sys
from typing import Any

import click

from . import process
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
    process.set_up()
    click.Context.formatter_class = _Formatter
    with speaking(lang if lang in LANGUAGES else None):
        try:
            if words in ([], ["--lang", lang]):
                words.append("--help")
            if not words[0].startswith("-") and words[0] not in TOOLS:
                raise click.UsageError(tr("There is no command {name}.", name=words[0]))
            commands().main(_spread(words), "exutoire", standalone_mode=False)
        except ExutoireError as error:
            click.echo(tr("Error: {message}", message=error), err=True)
            sys.exit(BAD_INPUT)
        except click.UsageError as error:
            message = tr("{message} See “exutoire --help”.", message=_misuse(error))
            click.echo(tr("Error: {message}", message=message), err=True)
            sys.exit(BAD_INPUT)
        except click.Abort:
            click.echo(tr("Interrupted. Earlier results are unchanged."), err=True)
            sys.exit(INTERRUPTED)


def _misuse(error: click.UsageError) -> str:
    """Click speaks only English."""
    if isinstance(error, click.NoSuchOption):
        near = error.possibilities and tr("Do you mean {name}?", name=error.possibilities[0])
        return f"{tr('There is no option {name}.', name=error.option_name)} {near or ''}".strip()
    if isinstance(error, click.MissingParameter) and error.param:
        return tr("{option} is missing. Give it.", option=error.param.human_readable_name)
    if isinstance(error, click.BadOptionUsage):
        return tr("{option} needs one value, or none if it is a switch.", option=error.option_name)
    return error.format_message()


class _Formatter(click.HelpFormatter):
    def write_usage(self, prog: str, args: str = "", prefix: str | None = None) -> None:
        super().write_usage(prog, args, tr("Usage:") + " ")

    def write_heading(self, heading: str) -> None:
        self.write((tr("Commands:") if heading == "Commands" else tr("Options:")) + "\n")


def _spread(words: list[str]) -> list[str]:
    """Let `--dem` take several files, as a shell gives them for `--dem tiles/*.tif`."""
    spread: list[str] = []
    for word in words:
        if spread[-2:-1] == ["--dem"] and not word.startswith("-"):
            spread.append("--dem")
        spread.append(word)
    return spread


def commands() -> click.Group:
    group = click.Group(
        help=tr("Flood flows of small basins, from a DEM and an outlet."),
        params=[click.Option(["--lang"], type=click.Choice(LANGUAGES), expose_value=False)],
        commands=list(map(_command, TOOLS.values())),
        context_settings={"max_content_width": 100},
    )
    for each in (group, *group.commands.values()):
        click.help_option("-h", "--help", help=tr("Show this help."))(each)
    return click.version_option(
        VERSION, message="exutoire %(version)s", help=tr("Show the version.")
    )(group)


def _command(tool: Tool) -> click.Command:
    def run(**values: Any) -> None:
        from .console import show_progress, show_result

        if not values["out"]:
            raise missing("out")
        with show_progress():
            result = tool.run(**values)
        show_result(tool.name, result, values.get("report"))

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
