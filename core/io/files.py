"""Finding inputs, and writing outputs so that a failure leaves no half file."""

import codecs
import os
import re
import shutil
import sqlite3
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from ..errors import ExutoireError

LARGEST_TEXT_MB = 500
PROVENANCE_ENDING = "_provenance.csv"

_inputs: ContextVar[set[str]] = ContextVar("inputs")  # of the tool that is running


def _as_cp1252(error: Any) -> tuple[str, int]:
    """Byte by byte, so that one stray byte does not garble the accents of a UTF-8 file."""
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("exutoire_cp1252", _as_cp1252)


def existing(path: str | Path) -> Path:
    if not os.path.exists(path):
        raise ExutoireError("{path} does not exist. Check the path.", path=path)
    _inputs.get(set()).add(str(path))  # also one that only a cell of a table names
    return Path(path)


def public(location: str) -> str:
    """A location that is safe to show and store: a URL loses its password and its query."""
    return re.sub(r"(https?://)(?:[^/@]*@)?([^?]*).*", r"\1\2", location)


def signature(path: str | Path) -> tuple[object, ...]:
    """What changes when a file, or one of its side files, does."""
    main = Path(path)
    if not main.is_file():
        return (str(path),)
    sides = [main.with_suffix(suffix) for suffix in (".prj", ".dbf")]
    sides += [Path(f"{main}{suffix}") for suffix in ("-wal", ".aux.xml")]
    states = [file.stat() for file in (main, *sides) if file.is_file()]
    return str(main.resolve()), *(
        (state.st_mtime_ns, state.st_size) for state in states if state.st_size
    )


def read_text(path: str | Path) -> str:
    """A text file in UTF-8, UTF-16 or Windows-1252, with plain line ends."""
    try:
        if existing(path).stat().st_size > LARGEST_TEXT_MB * 1e6:
            raise ExutoireError(
                "{path} is larger than {limit} MB. Split it.", path=path, limit=LARGEST_TEXT_MB
            )
        content = Path(path).read_bytes()
    except OSError as error:
        raise ExutoireError(
            "{path} cannot be read: {reason}.", path=path, reason=error.strerror
        ) from error
    encoding = "utf-8-sig"
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif content[:400].count(0) > len(content[:400]) / 4:
        encoding = "utf-16-le" if content[0] else "utf-16-be"
    text = content.decode(encoding, "exutoire_cp1252")
    if "\0" in text.rstrip("\0"):
        raise ExutoireError("{path} is not a text file. Save it as CSV or plain text.", path=path)
    return text.rstrip("\0\x1a").replace("\r\n", "\n").replace("\r", "\n")


@contextmanager
def aliased(path: Path) -> Iterator[Path]:
    """A path that pyogrio reads as it stands: it takes "!" for an archive and ";" for an end."""
    path = path.absolute()
    if os.name == "nt" or not set("!;") & set(str(path)):
        yield path
        return
    with tempfile.TemporaryDirectory() as folder:
        for file in path.parent.iterdir():  # with its side files
            if file.name.startswith(path.stem):
                Path(folder, re.sub("[!;]", "_", file.name)).symlink_to(file)
        yield Path(folder, re.sub("[!;]", "_", path.name))


@contextmanager
def workshop(target: Path) -> Iterator[Path]:
    """A folder beside a target, in which to make it whole; it is removed whatever happens."""
    folder = target.with_name(f".{target.name}.{os.getpid()}.tmp")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        _sweep(target)
        folder.mkdir(exist_ok=True)
        yield folder
    except (OSError, sqlite3.Error) as error:
        raise unwritable(target, getattr(error, "strerror", None) or error) from error
    finally:
        shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """A path to write, which takes the target's place once the block ends well."""
    _refuse_input(target)
    with workshop(target) as folder:
        yield folder / target.name
        (folder / target.name).replace(target)


@contextmanager
def swapping(drafts: Mapping[Path, Path | None], folder: Path) -> Iterator[None]:
    """Put each draft in its target's place, or with no draft remove the target.

    If one cannot be moved or the block fails, all are put back from copies in the workshop
    `folder`: the files of two runs are not left side by side.
    """
    for target in drafts:
        _refuse_input(target)
    copies = {
        target: Path(shutil.copy2(target, folder / f"{count}.earlier"))
        for count, target in enumerate(drafts)
        if target.is_file()
    }
    try:
        for target, draft in drafts.items():
            _put(draft, target)
        yield
    except BaseException:
        for target in drafts:
            with suppress(ExutoireError):  # one that is locked has not changed
                _put(copies.get(target), target)
        raise


@contextmanager
def protecting(inputs: Iterable[str]) -> Iterator[None]:
    """Within the block, neither these files nor any that is read can be replaced."""
    token = _inputs.set({*_inputs.get(set()), *inputs})
    try:
        yield
    finally:
        _inputs.reset(token)


def is_input(path: Path) -> bool:
    return path.exists() and any(
        os.path.exists(source) and path.samefile(source) for source in _inputs.get(set())
    )


def files_by_tool(folder: Path) -> dict[str, set[str]]:
    """The results in a folder, as their provenance lists them."""
    with protecting(()):  # reading these does not make them inputs of the tool
        return {
            record.name.removesuffix(PROVENANCE_ENDING): set(listing.split())
            for record in sorted(folder.glob(f"*{PROVENANCE_ENDING}"))
            for listing in re.findall(r"^1.files.(.*)$", read_text(record), re.MULTILINE)
        }


def check_folder(folder: Path, tool: str, names: Iterable[str] = ()) -> None:
    """Tools name their files alike, so a folder holds the results of only one.

    A tool may join another if it reads the results there, and writes `names` that are not theirs.
    """
    results = files_by_tool(folder)
    follows = any(is_input(folder / name) for files in results.values() for name in files)
    for other, files in results.items():
        if other != tool and not (follows and files.isdisjoint(names)):
            raise ExutoireError(
                "{path} holds the results of {other}, which would be mixed with these. "
                "Choose another folder.",
                path=folder,
                other=other,
            )


def later_version(path: str | Path) -> ExutoireError:
    return ExutoireError("{path} was made by a later Exutoire. Upgrade to read it.", path=path)


def unwritable(target: Path, reason: object) -> ExutoireError:
    return ExutoireError(
        "{path} cannot be written: {reason}. Check that the disk has room, that you may write "
        "there and that no other program locks the file.",
        path=target,
        reason=reason,
    )


def _refuse_input(target: Path) -> None:
    if is_input(target):
        raise ExutoireError(
            "{path} is an input, and would be overwritten. Choose another folder.", path=target
        )


def _put(file: Path | None, target: Path) -> None:
    try:
        if file:
            file.replace(target)
        else:
            target.unlink(missing_ok=True)
    except OSError as error:
        raise unwritable(target, error.strerror) from error


def _sweep(target: Path) -> None:
    """Remove what a killed process left beside this target."""
    import psutil

    prefix = f".{target.name}."
    for folder in target.parent.glob(".*.tmp"):
        owner = folder.stem.removeprefix(prefix)
        if folder.name.startswith(prefix) and owner.isdigit() and not psutil.pid_exists(int(owner)):
            shutil.rmtree(folder, ignore_errors=True)


def starts_with(path: str | Path, mark: bytes) -> bool:
    try:
        with existing(path).open("rb") as file:
            return file.read(len(mark)) == mark
    except OSError:
        return False  # reading it as text names the reason
