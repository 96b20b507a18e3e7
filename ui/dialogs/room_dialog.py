"""The virtual bench's room, skin and gain dial, for practice."""

from functools import partial

from PySide6.QtWidgets import QCheckBox, QDialog, QWidget

from emgbench.parameters import parameters_of
from emgbench.simulation.room import ROOMS, Room
from emgbench.simulation.skin import Skin

from ..services.instrument import Instrument
from ..widgets.basic import STRETCH, Card, button, column, label, row
from ..widgets.choices import Segments
from ..widgets.knob import Knob

_CAPTIONS = {"hum_v_rms": "Room hum", "ground_loop_v_rms": "Ground loop", "warm_up_v": "Warm-up"}


class RoomDialog(QDialog):
    def __init__(self, parent: QWidget, instrument: Instrument) -> None:
        super().__init__(parent)
        self.setWindowTitle("The simulated room")
        self._instrument = instrument
        self.presets = {
            name: button(name.capitalize(), partial(instrument.adjust, "electrode", room=room))
            for name, room in ROOMS.items()
        }
        self.knobs = {
            field: Knob(parameters_of(Room)[field], caption) for field, caption in _CAPTIONS.items()
        }
        for field, knob in self.knobs.items():
            knob.turned.connect(partial(self._change_room, field))
        self.converter = QCheckBox("Read by a 10-bit converter on a wandering USB supply")
        self.converter.clicked.connect(lambda on: self._change_room("has_converter", on))
        self.skin = Segments("Skin switch", {position: position.label for position in Skin})
        self.skin.chosen.connect(lambda position: instrument.adjust("electrode", skin=position))
        room = Card(
            row(label("Room", "title"), STRETCH, *self.presets.values()),
            row(*self.knobs.values()),
            self.converter,
        )
        about_skin = label("For the Bench page. A check turns it by itself.", "muted")
        skin = Card(row(label("Skin", "title"), STRETCH, about_skin), self.skin)
        parts = [room, skin]
        self.dial: Knob | None = None
        if parameter := instrument.plan.base_profile.ranges.dial_parameter():
            self.dial = Knob(parameter, "Gain dial")
            self.dial.turned.connect(self._turn_dial)
            about = "The dial on the back of the electrode. A check reports where it stands."
            parts.append(Card(row(self.dial, (label(about, "muted", wrap=True), 1))))
        close = row(STRETCH, button("Close", self.accept, "primary"))
        self.setLayout(column(*parts, close, margin=14))
        instrument.setup_changed.connect(self._refresh)
        self._refresh()

    def _change_room(self, field: str, value: float) -> None:
        room = self._instrument.setup.electrode.room
        self._instrument.adjust("electrode", room=room.but(**{field: value}))

    def _turn_dial(self, position: float) -> None:
        gains = self._instrument.plan.base_profile.gains_at(position)
        self._instrument.adjust("electrode", gains=gains)

    def _refresh(self) -> None:
        electrode, profile = self._instrument.setup.electrode, self._instrument.plan.profile
        for field, knob in self.knobs.items():
            knob.set_value(getattr(electrode.room, field))
        self.converter.setChecked(electrode.room.has_converter)
        self.skin.set_value(electrode.skin)
        if self.dial:
            self.dial.set_value(profile.ranges.dial_at(profile.gain) or self.dial.default)
