"""How the sites were laid on the limb, which turns a site's number into a place."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFormLayout, QWidget

from emgbench.analysis.arrangement import Arrangement
from emgbench.analysis.placing import DISTANCE, GIRTH, SPACING, Placing
from emgbench.reports.site_words import LANDMARKS

from ....widgets.choices import Picker
from ....widgets.fields import NumberField

_ORDERS = {False: "Inward from site 1", True: "Outward from site 1", None: "Not known"}


class PlacingForm(QWidget):
    edited = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.order: Picker[bool | None] = Picker("Order of the sites", _ORDERS)
        self.order.limit_width(8)
        self.distance, self.spacing, self.girth = self._fields = [
            NumberField(each, hint="cm, if measured") for each in (DISTANCE, SPACING, GIRTH)
        ]
        self._is_ring = True
        self._is_above_elbow = self._was_measured_above = False
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 0, 0, 0)
        self._form.addRow("Order", self.order)
        for caption, field in zip(("Distance", "Spacing", "Girth"), self._fields, strict=True):
            self._form.addRow(caption, field)
            field.editingFinished.connect(self.edited)
        self.order.chosen.connect(self.edited)
        self.distance.textChanged.connect(self._note_landmark)

    def show_for(self, arrangement: Arrangement, *, is_above_elbow: bool) -> None:
        self._is_above_elbow = is_above_elbow
        self._is_ring = arrangement == Arrangement.RING
        self._form.setRowVisible(self.order, self._is_ring)
        self._form.setRowVisible(self.spacing, not self._is_ring)
        end = "the band" if self._is_ring else "the nearest site"
        self.distance.setToolTip(f"From {LANDMARKS[is_above_elbow]} to {end}")

    def forget_other_landmark(self) -> None:
        """A distance from the elbow is of no use for a survey above it, and the reverse."""
        if self._was_measured_above != self._is_above_elbow:
            self.distance.set_value(None)

    def _note_landmark(self) -> None:
        self._was_measured_above = self._is_above_elbow

    @property
    def problem(self) -> str:
        return max(field.problem for field in self._fields)

    @property
    def placing(self) -> Placing | None:
        if self._is_ring and self.order.value is None:
            return None
        distance_cm, spacing_cm, girth_cm = (field.value for field in self._fields)
        runs_outward = self._is_ring and bool(self.order.value)
        level = self._was_measured_above if distance_cm else None
        return Placing(distance_cm, spacing_cm, girth_cm, runs_outward, level)
