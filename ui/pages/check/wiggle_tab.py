"""The wiggle test."""

from PySide6.QtWidgets import QApplication, QCheckBox

from emgbench.procedures.wiggle import WiggleLog, WiggleTest
from emgbench.progress import Progress
from emgbench.reports.check_table import wiggle_table
from emgbench.stimulus.settings import HUM, TONE_EMG
from emgbench.units import counted

from ...controls.fault_button import FaultButton
from ...controls.scopes import ElectrodeScope
from ...panels.checks.tab import CheckTab
from ...services.instrument import Instrument
from ...widgets.basic import STRETCH, Card, column, holding, label, row, set_tone
from ...widgets.choices import Segments
from ...widgets.knob import Knob
from ...widgets.steps import Instructions
from ...widgets.table import TableView

_MOST_ROWS_SHOWN = 200
_SCOPE_S = 10


class WiggleTab(CheckTab):
    title = "Wiggle"
    start_text = "Start watching"
    stop_text = "Stop and report"
    instructions = Instructions(
        "Catch a fault that comes and goes",
        (
            "Wire the electrode as for a check, and choose what to watch for: dropouts under a "
            "steady tone, or false activations in silence.",
            "Press Start watching, and keep still for a few seconds. A short tone first proves "
            "that the electrode answers.",
            "Flex the cable bit by bit, starting at the plugs, and press on the housing. Each "
            "event beeps and is logged.",
            "Press Stop and report. For a rare fault, leave it running for as long as you like.",
        ),
    )

    def __init__(self, instrument: Instrument) -> None:
        self._instrument = instrument
        self.driven = Segments("Watch for", {True: "Dropouts", False: "False activations"})
        self.tone, self.hum = Knob(TONE_EMG, "Tone", "ch1"), Knob(HUM, "Hum", "ch1")
        self.tone.default = 300e-6
        self.tone.set_value(self.tone.default)
        self.beep = QCheckBox("Beep")
        self.beep.setChecked(True)
        self.beep.setToolTip("Through the system's speaker, which must not be the bench's output")
        extras = column(STRETCH, self.beep, FaultButton(instrument), STRETCH)
        self.settings = holding(
            column(row(label("Watch for"), self.driven, STRETCH), row(self.tone, self.hum, extras))
        )

        self._beeped = 0
        self.count, self.advice = label(look="headline"), label(look="reading")
        self._scope, self.log = ElectrodeScope(instrument), TableView("Log", "Nothing so far.")
        head = Card(row(self.count, STRETCH, self.advice))
        self.view = holding(column(head, (self._scope, 1), (Card(self.log), 1)))
        instrument.ticked.connect(self._draw)

    def lock(self, locked: bool) -> None:
        for control in (self.driven, self.tone, self.hum):
            control.setEnabled(not locked)

    def procedure(self) -> WiggleTest:
        self._beeped = 0
        return WiggleTest(self._instrument.plan, self.tone.value, self.hum.value, self.driven.value)

    def show_progress(self, progress: Progress[WiggleLog]) -> None:
        log = progress.so_far
        # The system may send its beep to the fixture's card, so the output's lock covers it too.
        may_beep = self.beep.isChecked() and not self._instrument.output.people
        if log.fault_count > self._beeped and may_beep:
            QApplication.beep()
        self._beeped = log.fault_count
        self.count.setText(f"{counted(log.fault_count, 'event')} in {log.seconds:.0f} s")
        set_tone(self.count, "bad" if log.fault_count else "")
        self.advice.setText(progress.doing)
        self.log.show_table(wiggle_table(list(log.events[: -_MOST_ROWS_SHOWN - 1 : -1])))

    def _draw(self) -> None:
        if self._instrument.animates(self._scope):
            self._scope.draw(_SCOPE_S)
