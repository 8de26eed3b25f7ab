"""The wheel, the plugin's ZIP, and the files that are generated."""

import ast
import configparser
import runpy
import shutil
import subprocess
import sys
import sysconfig
import zipfile

import pytest
from conftest import ROOT, VALLEY

import exutoire


def test_generated_files_are_up_to_date():
    for path, make in runpy.run_path(str(ROOT / "scripts/describe_tools.py"))["GENERATED"].items():
        assert (ROOT / path).read_text("utf-8") == make(), "run scripts/describe_tools.py"


def test_the_zip_meets_the_repositorys_rules(plugin_zip, tmp_path):
    with zipfile.ZipFile(plugin_zip) as archive:
        names = archive.namelist()
        archive.extractall(tmp_path)
    assert plugin_zip.stat().st_size < 25e6
    assert {"exutoire/__init__.py", "exutoire/LICENSE"} <= set(names)
    assert not [name for name in names if "/." in name or "__pycache__" in name or "tests" in name]
    metadata = configparser.ConfigParser()
    metadata.read(tmp_path / "exutoire/metadata.txt", "utf-8")
    general = dict(metadata["general"])
    assert {"name", "description", "author", "email", "about", "tracker", "repository"} <= set(
        general
    )
    assert (general["version"], general["qgismaximumversion"]) == (exutoire.__version__, "4.99")
    assert f"\nversion: {exutoire.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
    scan = subprocess.run(
        [sys.executable, "-m", "bandit", "--ignore-nosec", "-qr", tmp_path / "exutoire"],
        capture_output=True,
        text=True,
        check=False,
    )
    assert scan.returncode == 0, scan.stdout


def test_the_plugin_imports_only_qgis_and_the_standard_library_of_python_3_9():
    for file in (ROOT / "plugin").glob("*.py"):
        for node in ast.walk(ast.parse(file.read_text("utf-8"), feature_version=(3, 9))):
            names = [each.name for each in node.names] if isinstance(node, ast.Import) else []
            if isinstance(node, ast.ImportFrom):
                assert node.level <= 1, file
                names = [] if node.level else [node.module]
            assert {name.partition(".")[0] for name in names} <= {
                "qgis",
                *sys.stdlib_module_names,
            }, file


def test_the_sample_data_is_small():
    assert sum(file.stat().st_size for file in (ROOT / "sample_data").rglob("*")) < 8e6


@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
def test_a_git_url_builds_a_wheel_that_runs_outside_the_checkout(tmp_path):
    source, python = tmp_path / "source", tmp_path / "env" / "bin" / "python"
    shutil.copytree(ROOT / "core", source / "core", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE", "__init__.py"):
        shutil.copy(ROOT / name, source)
    git = ["git", "-C", source, "-c", "user.name=test", "-c", "user.email=test@example.org"]
    pip = [sys.executable, "-m", "pip", "--quiet"]
    for line in (
        [*git, "init", "-q"],
        [*git, "add", "."],
        [*git, "commit", "-qm", "source"],
        [*pip, "wheel", "--no-deps", "-w", tmp_path, f"git+file://{source}"],
        [sys.executable, "-m", "venv", "--without-pip", tmp_path / "env"],
    ):
        subprocess.run(line, check=True)
    wheel = next(tmp_path.glob("*.whl"))
    packed = {name.removeprefix("exutoire/") for name in zipfile.ZipFile(wheel).namelist()}
    assert {
        str(file.relative_to(source / "core")) for file in (source / "core").rglob("*.*")
    } <= packed
    subprocess.run([*pip, "--python", python, "install", "--no-deps", wheel], check=True)
    # The libraries are borrowed, to save downloading them; Exutoire itself is not.
    next((tmp_path / "env").glob("lib/*/site-packages")).joinpath("libraries.pth").write_text(
        sysconfig.get_path("purelib")
    )
    words = [
        "--dem",
        VALLEY / "dem.tif",
        "--outlets",
        VALLEY / "outlets.csv",
        "--landcover",
        VALLEY / "landcover.tif",
    ]
    subprocess.run(
        [python.with_name("exutoire"), "floods", *words, "--out", "a.gpkg", "--report", "a.html"],
        check=True,
        cwd=tmp_path,
    )
    assert "Pont du village" in (tmp_path / "a.html").read_text("utf-8")
