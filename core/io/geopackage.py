"""Result GeoPackages: styled, written whole or not at all, and safe for the user's own layers."""

import sqlite3
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from ..errors import ExutoireError
from .files import aliased, existing, later_version, unwritable, workshop
from .layers import FORMAT_VERSION, Layers
from .styles import style_of

GEOMETRY_TYPES = {
    "outlets": "Point", "basins": "MultiPolygon", "channels": "LineString", "streams": "LineString",
    "cuts": "LineString", "quantiles": "Point", "network": "LineString", "stations": "Point",
}  # fmt: skip
NAMES = (*GEOMETRY_TYPES, "profiles", "warnings", "provenance")
OWNER = "Exutoire"  # the description of every table that is ours to replace
ATTEMPTS = 3  # at writing to a file that another program keeps changing

_JOURNALS = ("-journal", "-wal", "-shm")
_STYLES_TABLE = """CREATE TABLE IF NOT EXISTS layer_styles (
    id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, f_table_catalog TEXT(256),
    f_table_schema TEXT(256), f_table_name TEXT(256), f_geometry_column TEXT(256),
    styleName TEXT(30), styleQML TEXT, styleSLD TEXT, useAsDefault BOOLEAN, description TEXT,
    owner TEXT(30), ui TEXT(30), update_time DATETIME DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now'))
)"""
_FORGET = {
    "gpkg_contents": "DELETE FROM gpkg_contents WHERE table_name = ?",
    "gpkg_geometry_columns": "DELETE FROM gpkg_geometry_columns WHERE table_name = ?",
    "gpkg_extensions": "DELETE FROM gpkg_extensions WHERE table_name = ?",
    "gpkg_ogr_contents": "DELETE FROM gpkg_ogr_contents WHERE table_name = ?",
    "gpkg_metadata_reference": "DELETE FROM gpkg_metadata_reference WHERE table_name = ?",
    "gpkg_data_columns": "DELETE FROM gpkg_data_columns WHERE table_name = ?",
    "layer_styles": "DELETE FROM layer_styles WHERE f_table_name = ? AND styleName = 'Exutoire'",
}


def check_target(path: Path, names: tuple[str, ...]) -> list[str]:
    """The tables of an earlier result; refuses a file in which something else would be lost."""
    if not path.exists() or not path.stat().st_size:
        return []
    try:
        with closing(sqlite3.connect(path)) as database:
            owners = dict(
                database.execute("SELECT lower(table_name), description FROM gpkg_contents")
            )
    except sqlite3.OperationalError as error:
        if "no such table" not in str(error):
            raise unwritable(path, error) from error
        raise _not_a_geopackage(path) from error
    except sqlite3.DatabaseError as error:
        raise _not_a_geopackage(path) from error
    if taken := [name for name in names if owners.get(name, OWNER) != OWNER]:
        raise ExutoireError(
            "{path} has a layer named {name} that Exutoire did not write. "
            "Rename that layer or choose another file.",
            path=path,
            name=taken[0],
        )
    return [name for name in NAMES if owners.get(name) == OWNER]


def read_result(path: Path) -> Layers:
    names = check_target(existing(path), ())
    if "provenance" not in names:
        raise ExutoireError("{path} holds no results of Exutoire. Choose another file.", path=path)
    try:
        with aliased(path) as file:
            layers = {name: pyogrio.read_dataframe(file, layer=name) for name in names}
    except (DataSourceError, DataLayerError) as error:
        raise _not_a_geopackage(path) from error
    versions = layers["provenance"].query("key == 'format_version'")["value"]
    if not versions.isin([str(version + 1) for version in range(FORMAT_VERSION)]).all():
        raise later_version(path)
    return layers


def write_result(path: Path, layers: Layers) -> None:
    """Replace the earlier result in a file, if there is one, and keep its other layers."""
    with drafting(path, layers):
        pass


def holds_other_layers(path: Path) -> bool:
    ours = {*check_target(path, ()), "layer_styles"}
    with closing(sqlite3.connect(path)) as database:
        names = database.execute("SELECT lower(table_name) FROM gpkg_contents").fetchall()
    return any(name not in ours for (name,) in names)


@contextmanager
def drafting(path: Path, layers: Layers) -> Iterator[None]:
    """Draft a result, which replaces the earlier one once the block ends well."""
    with workshop(path) as folder:
        draft = folder / "draft.gpkg"
        if not (path.exists() and path.stat().st_size):
            _fill(draft, layers, path)
            yield
            for suffix in _JOURNALS:  # left by a deleted file, they would corrupt this one
                Path(f"{path}{suffix}").unlink(missing_ok=True)
            draft.replace(path)
            return
        with closing(sqlite3.connect(path)) as target:
            version = _draft_from(target, draft, layers, path)
            yield
            # What another program has saved in the meantime would be lost.
            for _ in range(ATTEMPTS):
                if version == _data_version(target):
                    with closing(sqlite3.connect(draft)) as source:
                        _copy(source, target)
                    return
                version = _draft_from(target, draft, layers, path)
            raise unwritable(path, "database is locked")


def _draft_from(target: sqlite3.Connection, draft: Path, layers: Layers, path: Path) -> int:
    """A copy of the file with the new result; returns the version of what was copied."""
    former, version = check_target(path, tuple(layers)), _data_version(target)
    with closing(sqlite3.connect(draft)) as database, database:
        _copy(target, database)
        database.execute("PRAGMA journal_mode = DELETE")
        for name in former:
            _drop(database, name)
    _fill(draft, layers, path)
    return version


def _data_version(database: sqlite3.Connection) -> int:
    """It changes whenever another connection commits."""
    return database.execute("PRAGMA data_version").fetchone()[0]


def _fill(draft: Path, layers: Layers, path: Path) -> None:
    try:
        for name, table in layers.items():
            _write_layer(draft, name, table)
    except (DataSourceError, DataLayerError, RuntimeError) as error:
        raise unwritable(path, error) from error
    with closing(sqlite3.connect(draft)) as database, database:
        _store_styles(database, layers)


def _write_layer(path: Path, name: str, table: pd.DataFrame) -> None:
    spatial = isinstance(table, gpd.GeoDataFrame)
    options = {"DESCRIPTION": OWNER}
    if spatial and (len(table) < 1000 or name == "quantiles"):
        options["SPATIAL_INDEX"] = "NO"
    with aliased(path.parent) as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)
        pyogrio.write_dataframe(
            table,
            folder / path.name,
            layer=name,
            driver="GPKG",
            geometry_type=GEOMETRY_TYPES[name] if spatial else None,
            dataset_options={"VERSION": "1.2"},  # older QGIS warns about later ones
            layer_options=options,
        )


def _copy(source: sqlite3.Connection, target: sqlite3.Connection) -> None:
    """In one transaction, which is safe even while QGIS has the file open."""

    def give_up_if_locked(status: int, *_: int) -> None:
        if status in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
            raise sqlite3.OperationalError("database is locked")

    source.backup(target, progress=give_up_if_locked)


def _drop(database: sqlite3.Connection, name: str) -> None:
    """`name` is one of `NAMES`, never the user's text."""
    database.execute(f'DROP TABLE IF EXISTS "{name}"')
    database.execute(f'DROP TABLE IF EXISTS "rtree_{name}_geom"')
    present = {row[0] for row in database.execute("SELECT name FROM sqlite_master")}
    for register, statement in _FORGET.items():
        if register in present:
            database.execute(statement, [name])


def _store_styles(database: sqlite3.Connection, layers: Layers) -> None:
    """A default style that the user has saved stays the default."""
    database.execute(_STYLES_TABLE)
    database.execute(
        "INSERT OR IGNORE INTO gpkg_contents (table_name, data_type, identifier, srs_id) "
        "VALUES ('layer_styles', 'attributes', 'layer_styles', 0)"
    )
    for name, table in layers.items():
        if name in GEOMETRY_TYPES:
            database.execute(
                "INSERT INTO layer_styles (f_table_catalog, f_table_schema, f_table_name, "
                "f_geometry_column, styleName, styleQML, useAsDefault) VALUES ('', '', :name, "
                "'geom', :owner, :style, NOT EXISTS (SELECT 1 FROM layer_styles "
                "WHERE f_table_name = :name AND useAsDefault))",
                {"name": name, "owner": OWNER, "style": style_of(name, table)},
            )


def _not_a_geopackage(path: Path) -> ExutoireError:
    return ExutoireError(
        "{path} exists and is not a sound GeoPackage. Choose another file.", path=path
    )
