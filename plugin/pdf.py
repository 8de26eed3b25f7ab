"""The calculation report as PDF, laid out by Qt in the background."""

from pathlib import Path

from qgis.core import QgsTask
from qgis.PyQt.QtCore import QMarginsF, QSizeF
from qgis.PyQt.QtGui import QPageLayout, QPageSize, QPdfWriter, QTextDocument

from . import compat
from .resources import tr


class PdfTask(QgsTask):
    def __init__(self, page: Path, target: Path) -> None:
        super().__init__(tr("Writing the report"), QgsTask.Flag.CanCancel)
        self.page, self.target, self.fault = page, target, tr("Cancelled.")

    def run(self) -> bool:
        draft = self.target.with_name(f".{self.target.name}.tmp")
        try:
            draft.touch()
            _print(self.page.read_text("utf-8"), draft)
            if self.isCanceled():
                return False
            if b"%%EOF" not in draft.read_bytes()[-32:]:  # Qt does not report a full disk
                raise OSError(0, tr("the file was cut short"))
            draft.replace(self.target)
        except OSError as error:
            self.fault = tr(
                "{path} cannot be written: {reason}.", path=self.target, reason=error.strerror
            )
            return False
        finally:
            draft.unlink(missing_ok=True)
        return True


def _print(html: str, path: Path) -> None:
    writer, document = QPdfWriter(str(path)), QTextDocument()
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.Letter))
    writer.setPageMargins(QMarginsF(20, 15, 20, 15), QPageLayout.Unit.Millimeter)
    writer.setResolution(96)  # the report's widths are in CSS pixels
    writer.setTitle(tr("Flood flows: calculation report"))
    document.documentLayout().setPaintDevice(writer)
    document.setHtml(html)
    document.setPageSize(QSizeF(writer.width(), writer.height()))
    compat.print_document(document, writer)
