"""The Dials step: a live guide for each electrode."""

from functools import partial

from PySide6.QtWidgets import QFormLayout, QWidget

from emgbench.errors import BadInputError
from emgbench.fitting.dials import DialAssessment
from emgbench.fitting.sources import RecordedSource
from emgbench.fitting.steps import DialDoubt, doubt_about
from emgbench.fitting.tasks import BOTH, Movement
from emgbench.fitting.visit import Visit
from emgbench.profiles.profile import HIGH_LEVEL, ON_LEVEL
from emgbench.records.dials import DialSetting
from emgbench.reports.dial_words import DOUBTS, electrode_name, outcome_of
from emgbench.simulation.patient import PracticePatient
from emgbench.storage.dates import now, readable

from ...panels.guided.guide import Guide
from ...services.instrument import Instrument
from ...services.user_files import UserFiles
from ...widgets.advanced import Advanced
from ...widgets.basic import STRETCH, Card, button, column, holding, label, row, set_tone, show_only
from ...widgets.fields import NumberField
from .dial_card import DialCard
from .result_dialog import save_result
from .step_view import PANEL_PX, StepView

_AIM = (
    "Press Start, and turn each dial as advised, until a comfortable effort holds above HIGH while "
    "rest and the other movement stay below ON."
)
_NOTE_POSITIONS = " Type where each dial stands, to keep and print it."


class DialsStep(StepView):
    needs_signals = True

    def __init__(
        self, parent: QWidget, visit: Visit, instrument: Instrument, user_files: UserFiles
    ) -> None:
        super().__init__(parent, visit, instrument, user_files)
        self._setting: DialSetting | None = None
        self._doubt: DialDoubt | None = None
        self._muscles: tuple[Movement, ...] = BOTH
        self.start = button("Start", self._start_or_stop, "primary")
        self.save = button("Save or print…", self._save)
        self._sensors = label(look="muted", wrap=True)
        self.on, self.high = (NumberField(level, level.default) for level in (ON_LEVEL, HIGH_LEVEL))
        form = QFormLayout()
        form.addRow("The arm's ON level", self.on)
        form.addRow("Its HIGH level", self.high)
        panel = holding(column(Card(self._sensors, self.start, self.save, Advanced(form)), STRETCH))
        panel.setFixedWidth(PANEL_PX)
        self.guide = Guide(picture_px=120)
        self.outcome, self._about = label(look="prompt", wrap=True), label(look="large", wrap=True)
        self._idle = Card(self.outcome, self._about)
        self.cards = [DialCard(muscle, is_simulated=visit.patient.is_practice) for muscle in BOTH]
        cards = row(*((card, 1) for card in self.cards))
        self.lay_out(row(panel, (column((self.guide, 1), self._idle, (cards, 1)), 1)))
        for muscle, card in zip(BOTH, self.cards, strict=True):
            card.position.editingFinished.connect(partial(self._note_position, muscle))
            if isinstance(visit.source, PracticePatient):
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
        self._doubt = doubt_about(self._setting, self.visit.file) if self._setting else None
        source, is_recorded = self.visit.source, isinstance(self.visit.source, RecordedSource)
        self._muscles = self.visit.muscles()
        self.start.setEnabled(source is not None and not is_recorded)
        hint = "A recording has no dials to turn. Choose Live under Signals."
        self._sensors.setText(hint if is_recorded else self.describe_sensors(self._muscles))
        self._sensors.setVisible(source is not None)
        if isinstance(source, PracticePatient):
            for card, dial in zip(self.cards, source.dials, strict=True):
                card.dial.set_value(dial)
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
                dials = DialAssessment(
                    visit.source, visit.working_sensors(), *levels_v, visit.anatomy
                )
                visit.begin(dials).start()
            self._show_state()

    def _note_position(self, muscle: Movement) -> None:
        field, dials = self.cards[muscle].position, self.visit.current(DialAssessment)
        if not field.isModified():
            return
        field.setModified(False)
        if field.problem:
            self.instrument.warn(field.problem)
        with self.records.saving():
            if dials:
                dials.note_position(muscle, field.value)
                self.visit.keep(dials)
            elif self._is_set_today:
                self.visit.note_dial_position(muscle, field.value)

    @property
    def _is_set_today(self) -> bool:
        """A position belongs to the levels that were measured at it, so an older one is closed."""
        setting = self._setting
        return bool(setting and setting.is_settled and setting.date[:10] == now()[:10])

    def _save(self) -> None:
        if self._setting:
            save_result(self.user_files, self._setting, self.visit.file)

    def _show_state(self) -> None:
        running, setting = self._running, self._setting
        self.start.setText("Stop" if running else "Again" if setting else "Start")
        self.save.setEnabled(setting is not None and not running)
        show_only(self.guide if running else self._idle, (self.guide, self._idle))
        self._show_cards(running, setting)
        if running and running.routine:
            self.guide.follow(
                running.routine, running.watch, self.visit.anatomy, gain=running.gain,
                muscles=running.muscles,
            )  # fmt: skip
            return
        words, tone = outcome_of(setting) if setting else ("Set the dials", "")
        if self._doubt:
            words, tone = "Check the dials again", "warning"
        self.outcome.setText(words)
        set_tone(self.outcome, tone)
        about = _AIM
        if setting:
            lacks_one = not all(dial.position for dial in setting.used.values())
            about = f"Measured on {readable(setting.date)}{', simulated' * setting.simulated}."
            about += _NOTE_POSITIONS * (lacks_one and setting.is_good and self._is_set_today)
        self._about.setText(f"{DOUBTS[self._doubt]} {about}" if self._doubt else about)

    def _show_cards(self, running: DialAssessment | None, setting: DialSetting | None) -> None:
        shown, todays = running or setting, self.visit.current(DialAssessment)
        levels_v = (shown.on_v, shown.high_v) if shown else (ON_LEVEL.default, HIGH_LEVEL.default)
        muscles = running.muscles if running else list(setting.used) if setting else self._muscles
        outputs_v = (
            dict(zip(running.muscles, running.watch.outputs(), strict=True)) if running else {}
        )
        about = {
            "is_single": len(muscles) == 1,
            "is_above_elbow": self.visit.anatomy.is_above_elbow,
        }
        for muscle, card in zip(BOTH, self.cards, strict=True):
            dial = shown.dials[muscle] if shown else None
            card.setVisible(muscle in muscles)
            card.show_name(electrode_name(muscle, **about))
            card.show_dial(dial, *levels_v)
            card.show_level(outputs_v.get(muscle, dial.held_v if dial else 0.0), *levels_v)
            position = todays.positions[muscle] if todays else dial.position if dial else None
            card.show_position(position, can_edit=todays is not None or self._is_set_today)
