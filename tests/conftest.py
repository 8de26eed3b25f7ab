import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

import exutoire

ROOT = Path(__file__).parents[1]
VALLEY = ROOT / "sample_data" / "valley"
GAUGED = ROOT / "sample_data" / "gauged_basins.csv"
REAL = ROOT.parent / "shared" / "real"
needs_real_data = pytest.mark.skipif(not REAL.is_dir(), reason="the third-party files are not here")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """The longest file starts first, so that one worker does not end it alone."""
    items.sort(key=lambda item: item.path.name != "test_qgis.py")


@pytest.fixture(autouse=True)
def _english_and_own_cache(monkeypatch, tmp_path):
    monkeypatch.setenv("LC_ALL", "C.UTF-8")
    monkeypatch.setenv("EXUTOIRE_CACHE", str(tmp_path / "cache"))


@pytest.fixture(scope="session")
def valley(tmp_path_factory):
    """The main job on the sample valley."""
    return exutoire.floods(
        VALLEY / "dem.tif",
        VALLEY / "outlets.csv",
        landcover=VALLEY / "landcover.tif",
        out=tmp_path_factory.mktemp("valley") / "valley.gpkg",
        lang="en",
    )


@pytest.fixture(scope="session")
def plugin_zip(tmp_path_factory):
    path = tmp_path_factory.mktemp("zip") / "exutoire.zip"
    subprocess.run([sys.executable, ROOT / "scripts" / "build_zip.py", path], check=True)
    return path


def command(*words, **options):
    line = [sys.executable, "-P", "-m", "exutoire", *map(str, words)]
    return subprocess.run(line, capture_output=True, text=True, check=False, **options)
