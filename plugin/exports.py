"""Saving a study in other formats."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsApplication
from qgis.PyQt import sip

from .pdf import PdfTask
from .resources import tr
from .study import Study, scratch


def formats() -> dict[str, str]:
    """Menu entries, by suffix."""
    return {
        ".pdf": tr("Calculation report, PDF…"),
        ".html": tr("Calculation report, HTML…"),
        ".xlsx": tr("Workbook, XLSX…"),
        ".csv": "CSV…",
        ".gpkg": "GeoPackage…",
        ".geojson": "GeoJSON…",
        ".shp": "Shapefile…",
    }


class Exporter:
    def __init__(self, study: Study) -> None:
        self.study = study
        self.tasks: list[PdfTask] = []

    def export(self, target: Path) -> None:
        out = scratch(".html") if target.suffix == ".pdf" else target
        arguments = {"results": str(self.study.needed_path()), "out": str(out)}
        self.study.call(
            "export",
            arguments,
            lambda _: self._written(target) if out == target else self._print(out, target),
        )

    def close(self) -> None:
        for task in self.tasks:
            if not sip.isdeleted(task):
                task.taskCompleted.disconnect()
                task.taskTerminated.disconnect()
                task.cancel()

    def _written(self, target: Path) -> None:
        self.study.told.emit(tr("Written: {path}", path=target))

    def _print(self, page: Path, target: Path) -> None:
        self.tasks.append(task := PdfTask(page, target))
        task.taskCompleted.connect(lambda: self._written(target))
        task.taskTerminated.connect(lambda: self.study.failed.emit(task.fault))
        QgsApplication.taskManager().addTask(task)
