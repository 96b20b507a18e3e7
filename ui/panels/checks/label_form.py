"""The serial number, technician and notes that go on a report."""

from functools import partial

import msgspec
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFormLayout, QLineEdit, QWidget

from emgbench.checks.report import Label


class LabelForm(QWidget):
    edited = Signal()

    def __init__(self, technician: str) -> None:
        super().__init__()
        self.serial, self.technician, self.notes = QLineEdit(), QLineEdit(technician), QLineEdit()
        self._edited: set[str] = set()
        form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        fields = {"serial_number": self.serial, "technician": self.technician, "notes": self.notes}
        for name, field in fields.items():
            field.setAccessibleName(name.replace("_", " ").capitalize())
            field.textEdited.connect(partial(self._note_edit, name))
            form.addRow(field.accessibleName(), field)

    @property
    def label(self) -> Label:
        return Label(self.serial.text().strip(), self.technician.text().strip(), self.notes.text())

    def applied_to(self, label: Label) -> Label:
        """`label` with the fields typed since `forget_edits` replaced, and the rest kept."""
        typed = {name: getattr(self.label, name) for name in self._edited}
        return msgspec.structs.replace(label, **typed)

    def forget_edits(self) -> None:
        self._edited.clear()

    def _note_edit(self, name: str, _text: str) -> None:
        self._edited.add(name)
        self.edited.emit()
