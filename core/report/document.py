"""The calculation report, and the panels of the dock, as HTML.

The markup keeps to what Qt's rich text knows, so that QGIS can show it and print it to PDF.
"""

from functools import cache
from pathlib import Path

import jinja2

from ..errors import ExutoireError
from ..io.builtin import gauged_basins
from ..io.files import replacing
from ..io.layers import Layers
from ..language import language, number, tr
from ..progress import advance
from ..version import VERSION
from .limits import check_report_size
from .names import climate_name
from .sheet import Sheet, summary

PAGE_WIDTH_PX = 600


def report_html(layers: Layers) -> str:
    if "basins" not in layers:
        raise ExutoireError("A report needs basins. Give the results of floods or basins.")
    ids = layers["basins"]["id"].tolist()
    check_report_size(len(ids))
    sheets, sections = [Sheet(layers, site_id) for site_id in ids], []
    for index, sheet in enumerate(sheets):
        advance(0.9 + 0.1 * index / len(ids), tr("Writing the report"))
        sections.append(render("basin.html", sheet=sheet, width=PAGE_WIDTH_PX, first=len(ids) == 1))
    return render(
        "report.html",
        title=tr("Flood flows: calculation report"),
        sheets=sheets,
        sections=sections,
        failed=layers["outlets"].query("status == 'failed'").to_dict("records"),
        has_flows=any(sheet.has_flows for sheet in sheets),
        claims={
            key for sheet in sheets for key, value in sheet.settings.items() if value == "True"
        },
    )


def write_report(path: Path, layers: Layers) -> None:
    html = report_html(layers)
    with replacing(path) as file:
        file.write_text(html, "utf-8")


def panels(
    layers: Layers, site_id: str, scenario: str, horizon: str, width_px: int
) -> dict[str, str]:
    sheet = Sheet(layers, site_id)
    if not (sheet.has_flows and len(sheet.estimate("rational", scenario, horizon))):
        scenario, horizon = "current", ""
    values = {"sheet": sheet, "scenario": scenario, "horizon": horizon, "width": width_px}
    return {panel: render("panel.html", panel=panel, **values) for panel in ("flows", "basin")}


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.globals.update(
        tr=tr,
        number=number,
        climate_name=climate_name,
        summary=summary,
        gauge_count=lambda: len(gauged_basins()),
    )
    return environment


def render(template: str, **values: object) -> str:
    return _environment().get_template(template).render(values, lang=language(), version=VERSION)
