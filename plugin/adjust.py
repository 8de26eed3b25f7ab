"""The tab in which the user overrides what was measured or chosen for one basin."""

from __future__ import annotations

from qgis.core import QgsFeature
from qgis.PyQt.QtWidgets import QFormLayout, QLineEdit, QPushButton, QWidget

from .resources import decimal, tr
from .widgets import choices, choose, paragraph, refill, row, value_of

CLASSES = (
    "forest",
    "crop",
    "pasture",
    "urban_low",
    "urban_medium",
    "urban_high",
    "lake",
    "wetland",
    "rock",
)


class Adjust(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.coefficient = QLineEdit()
        formulas = [
            ("Airport", "airport"),
            ("Bransby-Williams", "bransby_williams"),
            ("Kirpich", "kirpich"),
        ]
        self.tc, self.idf = choices([(tr("As computed"), ""), *formulas]), choices()
        self.tc.setEditable(True)
        self.idf.setEditable(True)
        self.tc.setToolTip(tr("Choose a formula, or type hours."))
        self.idf.setToolTip(tr("Choose a station, or type the path of a file."))
        self.offer_stations([])
        self.shares = {name: QLineEdit() for name in CLASSES}
        self.total = paragraph("")
        self.apply, self.reset = QPushButton(tr("Apply")), QPushButton(tr("Undo all"))
        self.edit_divide = QPushButton(tr("Edit the divide"))
        self._measured: dict[str, str] = {}
        self._cover_overridden = False

        form = QFormLayout(self)
        form.addRow(row(self.apply, self.edit_divide, self.reset))
        form.addRow(tr("Runoff coefficient"), self.coefficient)
        form.addRow(tr("Time of concentration"), self.tc)
        form.addRow(tr("IDF curves"), self.idf)
        labels = (
            tr("Forest"), tr("Crops"), tr("Pasture"), tr("Urban, low density"),
            tr("Urban, medium density"), tr("Urban, high density"), tr("Lakes"),
            tr("Wetlands"), tr("Rock and bare ground"),
        )  # fmt: skip
        for label, field in zip(labels, self.shares.values()):
            form.addRow(f"{label} (%)", field)
            field.textChanged.connect(self._add_up)
        form.addRow(tr("Total"), self.total)

    def offer_stations(self, names: list[str]) -> None:
        typed = value_of(self.idf) if self.idf.count() else ""
        refill(self.idf, [(tr("As computed"), ""), *((name, name) for name in names)])
        choose(self.idf, typed)

    def show_basin(self, basin: QgsFeature, outlet: QgsFeature) -> None:
        self.coefficient.setText(outlet["override_runoff_coefficient"] or "")
        self.coefficient.setPlaceholderText(_text(basin["runoff_coefficient"], 3))
        choose(self.tc, outlet["override_tc"] or "")
        choose(self.idf, outlet["override_idf"] or "")
        self._cover_overridden = bool(outlet["override_cover"])
        self._measured = {name: _text(basin[f"{name}_pct"], 1) for name in CLASSES}
        for name, field in self.shares.items():
            field.setText(self._measured[name])

    def overrides(self) -> dict[str, str]:
        shares = {name: field.text().strip() for name, field in self.shares.items()}
        changed = self._cover_overridden or shares != self._measured
        values = {
            "runoff_coefficient": self.coefficient.text().strip(),
            "tc": value_of(self.tc),
            "idf": value_of(self.idf),
            "cover": ";".join(f"{name}={share}" for name, share in shares.items() if share)
            if changed
            else "",
        }
        return {name: value for name, value in values.items() if value}

    def _add_up(self) -> None:
        try:
            self.total.setText(
                _text(
                    sum(
                        float(field.text().replace(",", ".") or 0) for field in self.shares.values()
                    ),
                    1,
                )
            )
        except ValueError:
            self.total.setText("?")


def _text(value: object, decimals: int) -> str:
    return decimal(f"{value:.{decimals}f}") if isinstance(value, float) else ""
