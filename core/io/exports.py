"""Results as CSV, XLSX, GeoJSON and Shapefile. Text stays text in a spreadsheet."""

import io
import itertools
import warnings
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
import pyogrio

from ..errors import ExutoireError
from ..language import tr
from .cells import FORMULA_MARKS
from .files import aliased, is_input, protecting, replacing, swapping, unwritable, workshop
from .geopackage import GEOMETRY_TYPES
from .layers import Layers

SHAPEFILE_NAME_LENGTH = 10
MAIN_LAYERS = ("basins", "network", "streams", "outlets")
SIDE_TABLES = ("basins", "warnings", "provenance")
# With the spatial indexes that a GIS adds, which would hide features of a later export.
SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg", ".qix", ".sbn", ".sbx")
MOST_SHEET_ROWS = 1_048_575  # Excel's limit, less the heading


def write_csv(path: Path, table: pd.DataFrame) -> None:
    with replacing(path) as file:
        _csv(file, table)


def write_tables(path: Path, layers: Layers) -> None:
    """The quantiles take the name given; the basins stand beside them."""
    main = next(name for name in ("quantiles", *MAIN_LAYERS) if name in layers)
    with workshop(path) as folder:
        for name in {main, *SIDE_TABLES} & set(layers):
            _csv(folder / f"{name}{path.suffix}", layers[name])
        _move_all(folder, path, main, layers, [f"_{name}{path.suffix}" for name in SIDE_TABLES])


def write_workbook(path: Path, layers: Layers) -> None:
    import openpyxl

    names = [
        name
        for name in ("basins", "quantiles", "network", "outlets", "warnings", "provenance")
        if name in layers
    ]
    tables = {name: layers[name] for name in (names if len(names) > 1 else layers)}
    if max(map(len, tables.values())) > MOST_SHEET_ROWS:
        raise ExutoireError(
            "A sheet holds at most {limit} rows, and these results have more. Write them as CSV.",
            limit=MOST_SHEET_ROWS,
        )
    with protecting(_inputs_of(layers)), replacing(path) as file:
        book = openpyxl.Workbook(write_only=True)  # which keeps no cell in memory
        for name, table in tables.items():
            _fill_sheet(book.create_sheet(name), _attributes(table))
        book.save(content := io.BytesIO())
        file.write_bytes(content.getvalue())


def write_maps(path: Path, layers: Layers) -> None:
    """One GeoJSON or Shapefile a layer; the main one takes the name given."""
    main, key = next(name for name in MAIN_LAYERS if name in layers), []
    with workshop(path) as folder, aliased(folder) as alias, warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)
        for name, table in layers.items():
            if not isinstance(table, gpd.GeoDataFrame) or not len(table):
                continue
            table = table.drop(columns="workings", errors="ignore")
            file = alias / f"{name}{path.suffix}"
            options: dict[str, Any] = {"layer_options": {"RFC7946": "YES"}}
            if path.suffix.lower() == ".shp":
                short = short_names([column for column in table if column != "geometry"])
                key += [
                    (_stem(path, name, main) + path.suffix, brief, full)
                    for full, brief in short.items()
                ]
                table, options = table.rename(columns=short), {"encoding": "UTF-8"}
            try:
                pyogrio.write_dataframe(table if key else table.to_crs(4326), file, **options)
                _check_whole(file, table)
            except RuntimeError as error:
                raise unwritable(path, error) from error
        if key:
            _csv(folder / "fields.csv", pd.DataFrame(key, columns=["file", "field", "full_name"]))
        parts = SHAPEFILE_PARTS if key else (path.suffix,)
        tails = ["", *(f"_{name}" for name in GEOMETRY_TYPES)]
        _move_all(folder, path, main, layers, [tail + part for tail in tails for part in parts])


def short_names(names: list[str]) -> dict[str, str]:
    """Distinct names of at most ten letters, as a Shapefile needs."""
    short = {name: name for name in names if len(name) <= SHAPEFILE_NAME_LENGTH}
    for name in names:
        brief = name
        for word, letters in (
            ("regional", "reg"),
            ("channel", "ch"),
            ("change_rcp", "rcp"),
            ("override", "ov"),
            ("_pct", ""),
        ):
            brief = brief.replace(word, letters)
        numbered = (
            f"{brief[: SHAPEFILE_NAME_LENGTH - 1 - len(str(count))]}_{count}"
            for count in itertools.count(2)
        )
        choices = itertools.chain([brief[:SHAPEFILE_NAME_LENGTH].rstrip("_")], numbered)
        if name not in short:
            short[name] = next(choice for choice in choices if choice not in short.values())
    return {name: short[name] for name in names}


def _attributes(table: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(table.drop(columns=["geometry", "workings", "details"], errors="ignore"))


def _csv(file: Path, table: pd.DataFrame) -> None:
    table = _attributes(table)
    for name in table.select_dtypes(exclude="number"):
        table[name] = [
            f"'{cell}" if isinstance(cell, str) and cell.startswith(FORMULA_MARKS) else cell
            for cell in table[name]
        ]
    table.to_csv(file, index=False, float_format="%.9g", lineterminator="\n")


def _stem(path: Path, layer: str, main: str) -> str:
    return path.stem if layer == main else f"{path.stem}_{layer}"


def _fill_sheet(sheet: Any, table: pd.DataFrame) -> None:
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    def cell_of(value: Any) -> Any:
        if not isinstance(value, str):
            return None if pd.isna(value) else value
        cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("", value))
        cell.data_type = "s"
        return cell

    sheet.freeze_panes = "B2"
    headings = list(map(cell_of, table.columns))
    for column, heading in enumerate(headings, 1):
        heading.font = Font(bold=True)
        sheet.column_dimensions[get_column_letter(column)].width = max(len(heading.value) + 3, 12)
    sheet.append(headings)
    for row in table.itertuples(index=False, name=None):
        sheet.append(list(map(cell_of, row)))
    sheet.close()


def _check_whole(file: Path, table: gpd.GeoDataFrame) -> None:
    """GDAL does not report a disk that fills as it writes the end of these files."""
    try:
        copy = pyogrio.read_dataframe(file)
        whole = copy.crs and _census(copy) == _census(table)
    except (RuntimeError, ValueError):
        whole = False
    if not (whole and all(part.stat().st_size for part in file.parent.iterdir())):
        raise RuntimeError(tr("the file was cut short"))


def _census(table: gpd.GeoDataFrame) -> tuple[int, ...]:
    return (*table.shape, table.geometry.count())


def _inputs_of(layers: Layers) -> list[str]:
    """What may be files that a study was made from, whose names an export can take unasked."""
    values = layers["provenance"]["value"].dropna() if "provenance" in layers else []
    return [value.partition("|")[0] for value in values]


def _move_all(folder: Path, path: Path, main: str, layers: Layers, endings: list[str]) -> None:
    """An earlier export's files, which add `endings` to the name, go: they would pass for new."""
    earlier = [path.with_name(path.stem + ending) for ending in endings if path.exists()]
    with protecting(_inputs_of(layers)):
        moves: dict[Path, Path | None] = {
            file: None for file in earlier if not is_input(file.with_suffix(path.suffix))
        }
        for file in sorted(folder.iterdir()):
            moves[path.with_name(_stem(path, file.stem, main) + file.suffix)] = file
        with swapping(moves, folder):
            pass
