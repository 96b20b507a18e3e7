"""Switches the tone whose pitch follows effort."""

from collections.abc import Iterator
from contextlib import contextmanager

from PySide6.QtWidgets import QCheckBox, QInputDialog

from emgbench.devices import feedback
from emgbench.devices.card_roles import note_speakers
from emgbench.errors import EmgbenchError

from ...services.instrument import Instrument

_WHICH = "Which are speakers or headphones?\nNever choose a card that is wired to a fixture."


class SoundSwitch(QCheckBox):
    def __init__(self, instrument: Instrument) -> None:
        super().__init__("Sound")
        self.setToolTip("The pitch follows the effort, through the computer's speakers")
        self._instrument = instrument
        self.tone: feedback.FeedbackTone | None = None
        self._output = instrument.setup.rig.output
        self.toggled.connect(self._switch)
        instrument.setup_changed.connect(self._follow_output)

    def follow(self, effort: float) -> None:
        if self.tone:
            with self._refusals_shown():
                self.tone.follow(effort)

    def _switch(self, on: bool) -> None:
        if self.tone:
            self.tone.close()
        self.tone, self._output = None, self._instrument.setup.rig.output
        if on:
            with self._refusals_shown():
                self.tone = feedback.FeedbackTone(self._output)
                self._instrument.tell(f"The sound goes to '{self.tone.card.name}'.")

    @contextmanager
    def _refusals_shown(self) -> Iterator[None]:
        try:
            yield
        except EmgbenchError as error:
            self.setChecked(False)
            can_name = isinstance(error, feedback.NoSpeakersError) and self._choices()
            remedy = self._name_speakers if can_name else None
            self._instrument.warn(str(error), "Name the speakers…", remedy)

    def _choices(self) -> list[str]:
        cards = feedback.may_be_named_speakers(feedback.output_cards(), self._output)
        return [card.name for card in cards]

    def _name_speakers(self) -> None:
        name, is_given = QInputDialog.getItem(self, "Sound", _WHICH, self._choices(), 0, False)
        if is_given and name in self._choices():
            with self._refusals_shown():
                note_speakers(name)
                self.setChecked(True)

    def _follow_output(self) -> None:
        """Stop the tone when the output changes: the speakers' card may now drive the fixture."""
        if self.tone and self._instrument.setup.rig.output != self._output:
            self.setChecked(False)
            self._instrument.tell("The sound is off, because another output was chosen.")
