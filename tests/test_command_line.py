import subprocess
import sys

import pytest
from conftest import GAUGED, VALLEY, command

DEM = VALLEY / "dem.tif"


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["streams"], "--dem is missing"),
        (["streams", "--dem", "absent.tif"], "does not exist"),
        (["streams", "--dem", GAUGED], "cannot be read as a raster"),
        (["streams", "--dem", DEM, "--threshold-km2", "-1"], "Give a number"),
        (["streams", "--dem", DEM, "--threshold-km2", "9999"], "No stream"),
        (["streams", "--dem", DEM, "--colour"], "--help"),
        (["basins", "--dem", DEM, "--outlets", "45.39,-71.64"], "longitude comes first"),
        (
            ["floods", "--dem", DEM, "--outlets", "-71.64,45.39", "--lang", "fr"],
            "occupation du sol",
        ),
    ],
)
def test_bad_input_is_one_message_and_no_file(tmp_path, words, cause):
    done = command(*words, "--out", tmp_path / "out.gpkg")
    assert (done.returncode, len(done.stderr.splitlines())) == (2, 1), done.stderr
    assert cause in done.stderr
    assert not list(tmp_path.iterdir())


def test_a_batch_with_a_failure_finishes_and_lists_it(tmp_path):
    (outlets := tmp_path / "o.csv").write_text("id,lon,lat\n[red]ok,-71.6397,45.3922\nfar,-70,45\n")
    words = [
        "--dem",
        DEM,
        DEM,
        "--outlets",
        outlets,
        "--cover",
        "forest=100",
        "--idf-a",
        "2=20,100=40",
        "--idf-b",
        "-0.7",
    ]
    done = command("floods", *words, "--out", tmp_path / "new" / "out.gpkg")
    assert done.returncode == 0, done.stderr
    assert "[red]ok" in done.stdout
    assert "far: The outlet is outside the DEM" in done.stderr


def test_help_is_in_french_and_loads_nothing_heavy():
    assert "Seuil des cours d’eau" in command("floods", "--lang", "fr", "--help").stdout
    code = "import sys, exutoire.cli; print({'numpy', 'pandas', 'rich'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_a_slip_of_the_keyboard_is_answered_in_french():
    assert "Vouliez-vous dire --dem" in command("floods", "--lang", "fr", "--dme", "a").stderr
    assert command("--lang", "fr").stdout.startswith("Utilisation")
