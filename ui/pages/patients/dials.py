"""The Dials step: a live guide for each electrode."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFormLayout, QWidget

from emgbench.errors import BadInputError
from emgbench.fitting.dials import DialAssessment
from emgbench.fitting.sources import RecordedSource
from emgbench.fitting.visit import Visit
from emgbench.profiles.profile import HIGH_LEVEL, ON_LEVEL
from emgbench.records.dials import Dial, DialSetting
from emgbench.reports.dial_words import ADVICE_WORDS, explain, outcome_of
from emgbench.simulation.patient import DIAL, PracticePatient
from emgbench.storage.dates import readable
from emgbench.units import format_volts

from ...services.instrument import Instrument
from ...services.user_files import UserFiles
from ...widgets.advanced import Advanced
from ...widgets.basic import STRETCH, Card, button, column, holding, label, row, set_tone
from ...widgets.fields import NumberField
from ...widgets.knob import Knob
from ...widgets.meter import LevelMeter
from ...widgets.theme import CHANNEL_ROLES
from .prompt import Prompt, describe_sensors
from .step_view import PANEL_PX, StepView

_AIM = (
    "Press Start, and turn each dial as advised, until a comfortable effort holds above HIGH while "
    "rest and the other movement stay below ON."
)


class DialCard(Card):
    def __init__(self, name: str, role: str) -> None:
        super().__init__()
        self.advice, self.why = label(look="prompt", wrap=True), label(look="reading", wrap=True)
        self._meter, self._level = LevelMeter(f"{name} level", role), label(look="title")
        self._level.setFixedWidth(70)
        self.why.setMinimumHeight(84)
        for line in (self.advice, self.why):
            line.setAlignment(Qt.AlignmentFlag.AlignHCenter | Qt.AlignmentFlag.AlignTop)
        self.dial = Knob(DIAL, "Simulated dial", role, name)
        self.dial.turned.connect(self.dial.set_value)
        self.dial.setFixedWidth(120)
        self.fill(
            label(name, "headline", tone=role), row((self._meter, 1), self._level), STRETCH,
            self.advice, self.why, row(STRETCH, self.dial, STRETCH), STRETCH, spacing=10,
        )  # fmt: skip

    def show_level(self, level_v: float, on_v: float, high_v: float) -> None:
        top_v = 2 * high_v
        self._meter.show_level(level_v / top_v, {"ON": on_v / top_v, "HIGH": high_v / top_v})
        self._level.setText(format_volts(level_v, digits=2))

    def show_dial(self, dial: Dial | None, on_v: float, high_v: float) -> None:
        words, tone = ADVICE_WORDS[dial.advice] if dial else ("Not measured yet", "muted")
        self.advice.setText(words)
        set_tone(self.advice, tone)
        self.why.setText(explain(dial, on_v, high_v) if dial else "")


class DialsStep(StepView):
    needs_signals = True

    def __init__(
        self, parent: QWidget, visit: Visit, instrument: Instrument, user_files: UserFiles
    ) -> None:
        super().__init__(parent, visit, instrument, user_files)
        self._setting: DialSetting | None = None
        self.start, self._sensors = (
            button("Start", self._start_or_stop, "primary"),
            label(look="muted", wrap=True),
        )
        self.on, self.high = (NumberField(level, level.default) for level in (ON_LEVEL, HIGH_LEVEL))
        form = QFormLayout()
        form.addRow("The hand's ON level", self.on)
        form.addRow("Its HIGH level", self.high)
        panel = holding(column(Card(self._sensors, self.start, Advanced(form)), STRETCH))
        panel.setFixedWidth(PANEL_PX)
        self.prompt = Prompt()
        self.prompt.setMinimumHeight(130)
        names = ("Opening electrode", "Closing electrode")
        self.cards = [DialCard(*each) for each in zip(names, CHANNEL_ROLES, strict=True)]
        cards = row(*((card, 1) for card in self.cards))
        self.lay_out(row(panel, (column(self.prompt, (cards, 1)), 1)))
        for muscle, card in enumerate(self.cards):
            card.dial.setVisible(isinstance(visit.source, PracticePatient))
            if isinstance(visit.source, PracticePatient):
                card.dial.set_value(visit.source.dials[muscle])
                card.dial.turned.connect(partial(visit.source.turn_dial, muscle))

    @property
    def _running(self) -> DialAssessment | None:
        dials = self.visit.current(DialAssessment)
        return dials if dials and dials.is_running else None

    def refresh(self) -> None:
        before, self._setting = self._setting, self.visit.latest(DialSetting)
        if self._setting and self._setting != before:
            self.on.set_value(self._setting.on_v)
            self.high.set_value(self._setting.high_v)
        source, is_recorded = self.visit.source, isinstance(self.visit.source, RecordedSource)
        self.start.setEnabled(source is not None and not is_recorded)
        hint = "A recording has no dials to turn. Choose Live under Signals."
        self._sensors.setText(hint if is_recorded else describe_sensors(self.visit))
        self._sensors.setVisible(source is not None)
        self._show_state()

    def advance(self, seconds: float) -> None:
        if dials := self._running:
            self.step(dials, seconds)
            self._show_state()

    def stop(self) -> None:
        if dials := self._running:
            dials.stop()
        self._show_state()

    def _start_or_stop(self) -> None:
        visit = self.visit
        if self._running:
            self.stop()
        elif visit.source:
            with self.instrument.reporting():
                if problem := self.on.problem or self.high.problem:
                    raise BadInputError(problem)
                levels_v = self.on.value or ON_LEVEL.default, self.high.value or HIGH_LEVEL.default
                visit.begin(DialAssessment(visit.source, visit.sensors, *levels_v)).start()
            self._show_state()

    def _show_state(self) -> None:
        running, setting = self._running, self._setting
        self.start.setText("Stop" if running else "Again" if setting else "Start")
        shown = running or setting
        levels_v = (shown.on_v, shown.high_v) if shown else (ON_LEVEL.default, HIGH_LEVEL.default)
        for muscle, card in enumerate(self.cards):
            dial = shown.dials[muscle] if shown else None
            card.show_dial(dial, *levels_v)
            card.show_level(
                running.levels_v[muscle] if running else dial.held_v if dial else 0.0, *levels_v
            )
        if running and running.routine:
            self.prompt.follow(running.routine)
        elif setting:
            words, tone = outcome_of(setting)
            simulated = ", simulated" * setting.simulated
            self.prompt.say(words, f"Measured on {readable(setting.date)}{simulated}.", tone)
        else:
            self.prompt.say("Set the dials", _AIM)
