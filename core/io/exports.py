"""Results as CSV, XLSX, GeoJSON and Shapefile. Text stays text in a spreadsheet."""

import itertools
import warnings
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
import pyogrio

from .files import aliased, replacing, unwritable, workshop
from .layers import Layers
from .tables import FORMULA_MARKS

SHAPEFILE_NAME_LENGTH = 10
MAIN_LAYERS = ("basins", "network", "streams", "outlets")


def write_csv(path: Path, table: pd.DataFrame) -> None:
    with replacing(path) as file:
        _csv(file, table)


def write_tables(path: Path, layers: Layers) -> None:
    """The quantiles take the name given; the basins stand beside them."""
    main = next(name for name in ("quantiles", *MAIN_LAYERS) if name in layers)
    with workshop(path) as folder:
        for name in {main, "basins", "warnings", "provenance"} & set(layers):
            _csv(folder / f"{name}{path.suffix}", layers[name])
        _move_all(folder, path, main)


def write_workbook(path: Path, layers: Layers) -> None:
    import openpyxl
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.styles import Font

    book = openpyxl.Workbook()
    book.remove(book.active)
    names = [
        name
        for name in ("basins", "quantiles", "network", "outlets", "warnings", "provenance")
        if name in layers
    ]
    for name in names if len(names) > 1 else layers:
        table, sheet = _attributes(layers[name]), book.create_sheet(name)
        sheet.freeze_panes = "B2"
        for column, (title, values) in enumerate(table.items(), 1):
            heading = sheet.cell(1, column, title)
            heading.font = Font(bold=True)
            sheet.column_dimensions[heading.column_letter].width = max(len(title) + 3, 12)
            for row, value in enumerate(values.tolist(), 2):
                if isinstance(value, str):
                    sheet.cell(row, column, ILLEGAL_CHARACTERS_RE.sub("", value)).data_type = "s"
                elif not pd.isna(value):
                    sheet.cell(row, column, value)
    with replacing(path) as file:
        book.save(file)


def write_maps(path: Path, layers: Layers) -> None:
    """One GeoJSON or Shapefile a layer; the main one takes the name given."""
    main, key = next(name for name in MAIN_LAYERS if name in layers), []
    with workshop(path) as folder, aliased(folder) as alias, warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)
        for name, table in layers.items():
            if not isinstance(table, gpd.GeoDataFrame) or not len(table):
                continue
            table, file = (
                table.drop(columns="workings", errors="ignore"),
                alias / f"{name}{path.suffix}",
            )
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
            except RuntimeError as error:
                raise unwritable(path, error) from error
        if key:
            _csv(folder / "fields.csv", pd.DataFrame(key, columns=["file", "field", "full_name"]))
        _move_all(folder, path, main)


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


def _move_all(folder: Path, path: Path, main: str) -> None:
    for file in list(folder.iterdir()):
        file.replace(path.with_name(_stem(path, file.stem, main) + file.suffix))
