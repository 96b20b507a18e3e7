"""The patients who match a search."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QHeaderView, QTreeWidgetItem

from emgbench.records.database import Listing
from emgbench.records.patients import Patient

from ...widgets.table import ExplainedTree
from ...widgets.theme import colour, font

MOST_LISTED = 100
_WIDTHS_PX = (200, 280, 220)


class PatientList(ExplainedTree):
    picked = Signal(Patient)

    def __init__(self) -> None:
        super().__init__("Patients", "Nobody has that identifier or name.")
        self._patients: list[Patient] = []
        self.setFont(font(14))
        self.setRootIsDecorated(False)
        self.setUniformRowHeights(True)
        self.setHeaderLabels(["Identifier", "Name", "Limb", "Last visit"])
        self.header().setSectionResizeMode(QHeaderView.ResizeMode.Interactive)
        for column, width_px in enumerate(_WIDTHS_PX):
            self.setColumnWidth(column, width_px)
        self.itemClicked.connect(self._pick)

    @property
    def current(self) -> Patient | None:
        row = self.currentIndex().row()
        return self._patients[row] if row >= 0 else None

    def show_listings(self, listings: list[Listing]) -> None:
        current, self._patients = self.current, [each.patient for each in listings]
        self.clear()
        for listing in listings:
            patient = listing.patient
            about = "Simulated, to try things on" if patient.is_practice else patient.name
            limb = patient.limb.describe() if patient.limb else ""
            item = QTreeWidgetItem(self, [patient.identifier, about, limb, listing.last_day])
            if not patient.is_person:
                item.setForeground(1, colour("warning"))
            if current and patient.identity == current.identity:
                self.setCurrentItem(item)

    def pick_only_one(self) -> None:
        if len(self._patients) == 1:
            self.picked.emit(self._patients[0])

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in {Qt.Key.Key_Return, Qt.Key.Key_Enter} and self.current:
            self._pick()
        else:
            super().keyPressEvent(event)

    def _pick(self) -> None:
        if self.current:
            self.picked.emit(self.current)
