"""The rarely changed facts about the devices and their wiring."""

import sys

from PySide6.QtWidgets import QCheckBox, QDialog, QFormLayout, QWidget

from emgbench.files.setup import FULL_SCALE, INPUT_FULL_SCALE, Wiring

from ..instrument import Instrument
from ..widgets.basic import STRETCH, button, column, label, row
from ..widgets.choices import Picker
from ..widgets.fields import NumberField

_OUTPUTS = {
    (None, Wiring.DIFFERENTIAL): "Four where the card has them",
    (2, Wiring.DIFFERENTIAL): "Two: channel 1, left is plus and right is minus",
    (2, Wiring.SINGLE_ENDED): "Two: both channels against ground, with no hum",
}


class RigDialog(QDialog):
    def __init__(self, parent: QWidget, instrument: Instrument) -> None:
        super().__init__(parent)
        self.setWindowTitle("Device settings")
        self._instrument = instrument
        rig = instrument.setup.rig
        self.outputs = Picker("Sound card outputs", _OUTPUTS)
        self.outputs.set_value((2, rig.wiring) if rig.outputs == 2 else next(iter(_OUTPUTS)))
        self.full_scale = NumberField(FULL_SCALE, rig.full_scale_v, "automatic")
        self.input_full_scale = NumberField(INPUT_FULL_SCALE, rig.input_full_scale_v, "automatic")
        self.exclusive = QCheckBox("Exclusive mode: go around Windows' sound effects")
        self.exclusive.setChecked(rig.exclusive)
        self.problem = label(tone="bad", wrap=True)

        form = QFormLayout()
        form.addRow("Sound card outputs", self.outputs)
        form.addRow("Peak at a contact for full scale", self.full_scale)
        form.addRow("Peak at the input for full scale", self.input_full_scale)
        form.addRow(self.exclusive)
        form.setRowVisible(self.exclusive, sys.platform == "win32")
        apply = button("Apply", self._apply, "primary")
        apply.setDefault(True)
        buttons = row(STRETCH, button("Cancel", self.reject), apply)
        self.setLayout(column(form, self.problem, buttons, spacing=12, margin=16))

    def _apply(self) -> None:
        fields = (self.full_scale, self.input_full_scale)
        self.problem.setText(" ".join(field.problem for field in fields).strip())
        if self.problem.text():
            return
        outputs, wiring = self.outputs.value
        self._instrument.adjust(
            "rig",
            outputs=outputs,
            wiring=wiring,
            full_scale_v=self.full_scale.value,
            input_full_scale_v=self.input_full_scale.value,
            exclusive=self.exclusive.isChecked(),
        )
        self.accept()
