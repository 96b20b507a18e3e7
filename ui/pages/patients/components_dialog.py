"""What the patient's prosthesis is made of."""

from PySide6.QtWidgets import QGridLayout, QLineEdit, QWidget

from emgbench.fitting.visit import Visit
from emgbench.records.notes import Component, Components
from emgbench.records.patients import tidied

from ...services.records import Records
from ...widgets.basic import label
from ...widgets.form_dialog import FormDialog

_USUAL_PARTS = (
    "Hand", "Wrist", "Elbow", "Opening electrode", "Closing electrode", "Battery", "Socket",
    "Other",
)  # fmt: skip


class ComponentsDialog(FormDialog):
    def __init__(self, parent: QWidget, records: Records, visit: Visit) -> None:
        super().__init__(parent, "Components fitted")
        self.setMinimumWidth(560)
        self._records, self._visit, self._filing = records, visit, visit.new_filing()
        fitted = visit.latest(Components)
        self._before = fitted.components if fitted else ()
        shown = {part: Component(part) for part in _USUAL_PARTS} | {c.part: c for c in self._before}
        grid = QGridLayout()
        for place, heading in enumerate(("Maker and model", "Serial number"), start=1):
            grid.addWidget(label(heading, "muted"), 0, place)
        self._fields: dict[str, tuple[QLineEdit, QLineEdit]] = {}
        for line, (part, each) in enumerate(shown.items(), start=1):
            model, serial = self._fields[part] = (
                QLineEdit(each.model),
                QLineEdit(each.serial_number),
            )
            model.setAccessibleName(f"{part}: model")
            serial.setAccessibleName(f"{part}: serial number")
            for place, widget in enumerate((label(part), model, serial)):
                grid.addWidget(widget, line, place)
        self.lay_out(grid, label("Earlier lists stay in the file, with their dates.", "muted"))

    def apply(self) -> None:
        typed = (
            Component(part, tidied(model.text()), tidied(serial.text()))
            for part, (model, serial) in self._fields.items()
        )
        before = {each.part: each for each in self._before}
        changed = {
            each.part: each for each in typed if each != before.get(each.part, Component(each.part))
        }
        if changed:
            # On top of the list as it is now, which another window may have changed meanwhile.
            fitted = self._visit.latest(Components)
            parts = {each.part: each for each in (fitted.components if fitted else ())} | changed
            with self._records.saving():
                self._filing.save(
                    Components(tuple(e for e in parts.values() if e.model or e.serial_number))
                )
