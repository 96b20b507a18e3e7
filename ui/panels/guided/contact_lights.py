"""Each sensor's level and contact in a line, where there is no room for its bar and trace."""

import time
from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from emgbench.fitting.watch import Watch

from ...widgets.basic import column, label, set_tone
from .sensor_view import contact_words, level_words

_EVERY_S = 0.25


class ContactLights(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.lines = [label(), label()]
        self.setLayout(column(*self.lines, spacing=0))
        self._shown_s = 0.0

    def show_watch(self, watch: Watch, gain: float | None, names: Sequence[str]) -> None:
        if time.monotonic() < self._shown_s + _EVERY_S:
            return
        self._shown_s, volts = time.monotonic(), (watch.source.unit_v or 0.0) / (gain or 1.0)
        for line, name, state in zip(self.lines, names, watch.states(), strict=False):
            words, tone = contact_words(state)
            line.setText(f"{name}: {words}, {level_words(state.level, volts)}")
            set_tone(line, tone)
        self.lines[1].setVisible(len(names) > 1)
