"""Every command that the manual shows is run, and gives the output that is shown after it."""

import os
import re
import runpy
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import ROOT

from exutoire.io import builtin

PAGES = [ROOT / "README.md", ROOT / "sample_data/README.md", *sorted((ROOT / "docs").glob("*.md"))]
# These are run by CI itself, by `test_make_demo`, and in QGIS.
ELSEWHERE = ("make demo", "qgis_process")


def blocks(page):
    found = re.findall(r"```(\w*)\n(.*?)```", page.read_text("utf-8"), re.DOTALL)
    return [(kind, code) for kind, code in found if kind and not code.startswith(ELSEWHERE)]


def run(folder, *words):
    if not (folder / "sample_data").exists():
        (folder / "sample_data").symlink_to(ROOT / "sample_data")
    variables = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    done = subprocess.run(
        words, cwd=folder, env=variables, capture_output=True, text=True, check=False
    )
    assert (done.returncode, bool(done.stdout)) == (0, True), done.stderr
    return done.stdout


@pytest.mark.parametrize("page", list(filter(blocks, PAGES)), ids=lambda page: page.name)
def test_the_examples_run(tmp_path, page):
    output = None
    for kind, code in blocks(page):
        if kind == "text":
            assert output == code
        else:
            output = run(tmp_path, *{"sh": ["sh", "-ec"], "python": ["python", "-c"]}[kind], code)


def test_make_demo(tmp_path):
    folder = Path(sys.executable).parent
    run(tmp_path, "make", "-f", ROOT / "Makefile", "--old-file=setup", "demo", f"BIN={folder}")
    assert len(list(tmp_path.glob("output/*"))) == 4


def test_the_script_of_coverage_gives_the_rows_of_the_manual(capsys):
    """On two records: the whole of it takes minutes."""
    main = runpy.run_path(str(ROOT / "scripts/simulate_coverage.py"))["main"]
    main.__globals__["TRIALS"] = 2
    main()
    heads = [line.split("|")[1:4] for line in capsys.readouterr().out.splitlines()]
    manual = (ROOT / "docs/validation.md").read_text("utf-8")
    assert len(heads) == 14
    assert [head for head in heads if "|".join(head) not in manual] == []


def test_the_built_in_model_is_the_one_that_its_script_fits():
    """Without the jackknife, which takes minutes."""
    fit = runpy.run_path(str(ROOT / "scripts/fit_regional.py"))["fit"]
    fitted, stored = fit(builtin.gauges())["regional"], builtin.regional_model()
    assert fitted.descriptors == stored.descriptors
    for one, other in zip(fitted.covariances, stored.covariances, strict=True):
        assert one == pytest.approx(other, rel=0.02)


def headings(page):
    titles = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title).replace(" ", "-").lower() for title in titles}


def test_links_lead_somewhere():
    for page in PAGES:
        for target, heading in re.findall(r"\]\(([^)#]*)#?([^)]*)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), (page.name, target)
            assert not heading or heading in headings(page.parent / target), (page.name, heading)
