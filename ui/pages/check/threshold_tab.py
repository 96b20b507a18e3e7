"""The threshold test."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPushButton

from emgbench.procedures.threshold import Ramp, ThresholdTest
from emgbench.progress import Progress
from emgbench.units import format_volts

from ...panels.checks.tab import CheckTab
from ...services.instrument import Instrument
from ...widgets.basic import STRETCH, Card, column, holding, label, row, set_tone, styled
from ...widgets.steps import Instructions
from ...widgets.theme import CHANNEL_ROLES


class ThresholdTab(CheckTab):
    title = "By eye"
    start_text = "Find the thresholds"
    stop_text = "Stop"
    instructions = Instructions(
        "Find the signal that moves a finished prosthesis, by watching it",
        (
            "Put channel 1 on the electrode that opens the hand, and channel 2 on the one that "
            "closes it. Switch the prosthesis on, with the hand half open.",
            "Press Find the thresholds. The signal rises slowly.",
            "Press Space the moment the hand moves. Each direction is tried three times.",
        ),
        "Keep fingers clear of the hand.",
    )

    def __init__(self, instrument: Instrument) -> None:
        self._instrument = instrument
        self._test: ThresholdTest | None = None
        about = label("Thresholds alone, with no sensor: you watch the hand.", "muted", wrap=True)
        self.settings = holding(column(about))
        self._doing, self.level = label(look="headline"), label(look="huge")
        self.hand, self._tries = label(look="title"), label(look="muted")
        self.moved = styled(QPushButton("The hand moves  (Space)"), "primary")
        self.moved.setMinimumSize(320, 64)
        # On press, because `clicked` waits for the release.
        self.moved.pressed.connect(self._note_movement)
        for text in (self._doing, self.level, self.hand, self._tries):
            text.setAlignment(Qt.AlignmentFlag.AlignCenter)
        key = row(STRETCH, self.moved, STRETCH, margin=18)
        self.view = Card(STRETCH, self._doing, self.level, self.hand, key, self._tries, STRETCH)
        self.view.setFocusProxy(self.moved)

    def procedure(self) -> ThresholdTest:
        self._test = ThresholdTest(self._instrument.setup.stimulus.mains_hz)
        return self._test

    def _note_movement(self) -> None:
        if self._test:
            self._test.moved()

    def show_progress(self, progress: Progress[Ramp]) -> None:
        instrument, ramp = self._instrument, progress.so_far
        self._doing.setText(progress.doing)
        set_tone(self._doing, CHANNEL_ROLES[ramp.channel])
        self.level.setText(format_volts(ramp.level_v_rms, "Vrms") if ramp.level_v_rms else "Wait…")
        self._tries.setText("   ".join(format_volts(v_rms, "Vrms") for v_rms in ramp.tries_v_rms))
        output = instrument.rig.output if instrument.rig else None
        if output and output.simulated:
            level_v = instrument.monitor.envelope_v(ramp.channel) or 0.0
            moves = level_v > instrument.plan.profile.on_v
            self.hand.setText(f"The simulated hand {'MOVES' if moves else 'is still'}")
            set_tone(self.hand, "good" if moves else "muted")
        else:
            self.hand.setText("uncalibrated" if output and output.is_uncalibrated else "")
            set_tone(self.hand, "muted")
