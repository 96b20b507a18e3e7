"""Setting the dials: a live guide for each electrode."""

from functools import partial

import msgspec
from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QFormLayout

from emgbench.errors import BadInputError
from emgbench.fitting.dials import DialSession
from emgbench.profiles.profile import HIGH_LEVEL, ON_LEVEL
from emgbench.records.dials import Dial
from emgbench.reports.dial_words import ADVICE_WORDS, explain
from emgbench.simulation.patient import DIAL, SimulatedPatient
from emgbench.units import format_volts

from ...services.instrument import Instrument
from ...services.patients import Patients
from ...widgets.advanced import Advanced
from ...widgets.basic import STRETCH, Card, button, column, holding, label, row, set_tone
from ...widgets.fields import NumberField
from ...widgets.knob import Knob
from ...widgets.meter import LevelMeter
from ...widgets.theme import CHANNEL_ROLES
from .prompt import Prompt
from .signals_card import SignalsCard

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


class DialsView(QObject):
    def __init__(self, signals: SignalsCard, instrument: Instrument, patients: Patients) -> None:
        super().__init__(signals)
        self._signals, self._instrument, self._patients = signals, instrument, patients
        self.session: DialSession | None = None
        self.start = button("Start", self._start_or_stop, "primary")
        self.on, self.high = (NumberField(level, level.default) for level in (ON_LEVEL, HIGH_LEVEL))
        form = QFormLayout()
        form.addRow("The hand's ON level", self.on)
        form.addRow("Its HIGH level", self.high)
        self.controls = Card(self.start, Advanced(form))
        self.prompt = Prompt()
        self.prompt.setFixedHeight(130)
        names = ("Opening electrode", "Closing electrode")
        self.cards = [DialCard(*each) for each in zip(names, CHANNEL_ROLES, strict=True)]
        self.view = holding(column(self.prompt, (row(*((card, 1) for card in self.cards)), 1)))
        for muscle, card in enumerate(self.cards):
            card.dial.turned.connect(partial(self._turn, muscle))
        signals.changed.connect(self.reset)

    @property
    def _levels_v(self) -> tuple[float, float]:
        return self.on.value or ON_LEVEL.default, self.high.value or HIGH_LEVEL.default

    def reset(self) -> None:
        self.stop()
        for muscle, card in enumerate(self.cards):
            card.dial.setVisible(isinstance(self._signals.source, SimulatedPatient))
            card.show_dial(None, *self._levels_v)
            card.show_level(0.0, *self._levels_v)
            self._turn(muscle, card.dial.value)

    def stop(self) -> None:
        self.session = None
        self.start.setText("Start")
        self.start.setEnabled(self._signals.source is not None)
        self.prompt.say("Set the dials", _AIM)

    def _turn(self, muscle: int, dial: float) -> None:
        if isinstance(source := self._signals.source, SimulatedPatient):
            source.turn_dial(muscle, dial)

    def _start_or_stop(self) -> None:
        if self.session or not (source := self._signals.source):
            self.stop()
            return
        with self._instrument.reporting():
            on_v, high_v = self._levels_v
            if (problem := self.on.problem or self.high.problem) or on_v >= high_v:
                raise BadInputError(problem or "The ON level must be below the HIGH level.")
            source.read(0)  # What a live input gathered meanwhile is stale.
            self.session = DialSession(source, self._signals.sensors, on_v, high_v)
            self.start.setText("Stop")
            self._show_dials(self.session)

    def _show_dials(self, session: DialSession) -> None:
        for card, dial in zip(self.cards, session.dials, strict=True):
            card.show_dial(dial, session.on_v, session.high_v)

    def advance(self, seconds: float) -> None:
        if not (session := self.session):
            return
        has_round_ended = session.step(seconds)
        self.prompt.follow(session.routine)
        for card, level_v in zip(self.cards, session.levels_v, strict=True):
            card.show_level(level_v, session.on_v, session.high_v)
        if has_round_ended:
            self._show_dials(session)
        if has_round_ended and session.is_settled:
            patients = self._patients
            patients.keep(msgspec.structs.replace(session.setting(), patient=patients.identifier))
            self.stop()
            self.prompt.say("Relax", "The result is kept. Go on to Practice, or start again.")
