"""Says which board someone else's sketch runs on, and so what its numbers are in volts."""

from typing import NamedTuple

from ..services.instrument import Instrument
from ..widgets.choices import Picker


class _Board(NamedTuple):
    """A board's scale, in fields named as in the rig's settings."""

    text_full_scale: float
    text_pin_v: float | None
    input_divider: int | None = None


_BOARDS = {
    _Board(1023, None): "Not known",
    _Board(1023, 5.0): "Uno, Nano, Mega or Leonardo: 1023 is 5 V",
    _Board(4095, 3.3): "ESP32: 4095 is 3.3 V, behind the divider",
    _Board(4095, 3.3, 1): "ESP32: 4095 is 3.3 V, with no divider",
    _Board(1023, 3.3): "Another: 1023 is 3.3 V, behind the divider",
    _Board(1023, 3.3, 1): "Another: 1023 is 3.3 V, with no divider",
    _Board(4095, 5.0): "Another: 4095 is 5 V",
}


class BoardPicker(Picker[_Board]):
    def __init__(self, instrument: Instrument) -> None:
        super().__init__("Board", _BOARDS)
        self._instrument = instrument
        self.setPlaceholderText("As typed in Device settings")
        self.limit_width(14)
        self.chosen.connect(self._choose)
        instrument.setup_changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        rig = self._instrument.setup.rig
        board = _Board(rig.text_full_scale, rig.text_pin_v, 1 if rig.input_divider == 1 else None)
        self.set_value(None if rig.input_full_scale_v else board)

    def _choose(self, board: _Board) -> None:
        """Apply the board's scale, and clear any typed full scale, which would overrule it."""
        has_fixture = self._instrument.setup.rig.input_divider == 2
        board = board._replace(input_divider=board.input_divider or (2 if has_fixture else None))
        self._instrument.adjust("rig", **board._asdict(), input_full_scale_v=None)
