"""The settings of the prosthesis test."""

from enum import Enum
from functools import partial

from PySide6.QtWidgets import QFormLayout, QWidget

from emgbench.analysis.levels import LEVEL, MuscleLevels, PatientLevels, read_patient
from emgbench.checks.prosthesis.figures import SensorKind
from emgbench.checks.prosthesis.judge import Limits
from emgbench.checks.prosthesis.replay import Replay
from emgbench.checks.prosthesis.sequence import ProsthesisOptions
from emgbench.errors import BadInputError
from emgbench.parameters import parameters_of
from emgbench.records.kinds import check_provenance
from emgbench.records.patients import Patient
from emgbench.simulation.faults import HAND_FAULTS, Fault

from ...dialogs.replay_dialog import ReplayDialog
from ...services.instrument import Instrument
from ...services.user_files import UserFiles
from ...widgets.advanced import Advanced
from ...widgets.basic import button, holding, row
from ...widgets.choices import Picker, Segments
from ...widgets.fields import NumberField

_LIMITS = {"most_delay_ms": "Delay up to", "most_travel_s": "Travel up to", "least_spare": "Spare"}
_CONTROLS = {
    "two-site": "Two electrodes",
    "four-channel": "Four-channel",
    "single-site-level": "One electrode, by level",
    "single-site-rate": "One electrode, by rate",
}
_NO_REPLAY = "Replay a recording…"


class Whose(Enum):
    NOBODY = "None: the arm alone"
    TYPED = "Levels typed in"
    LOADED = "The myotest from a file"
    FILE = "A myotest from a file…"


class ProsthesisSettingsForm(QWidget):
    def __init__(
        self, instrument: Instrument, user_files: UserFiles, patient: Patient | None = None
    ) -> None:
        """With a `patient`, the levels come from their file, so the form does not ask for them."""
        super().__init__()
        self._instrument, self._user_files, self._patient = instrument, user_files, patient
        self._loaded: PatientLevels | None = None
        self.replay: Replay | None = None
        self.sensor = Segments(
            "Sense the motor by", {SensorKind.SOUND: "Its sound", SensorKind.CURRENT: "Its current"}
        )
        self.electrodes: Segments[int] = Segments(
            "The arm's electrodes", {0: "Find out", 1: "One", 2: "Two"}
        )
        self.whose: Picker[Whose] = Picker("A patient's levels")
        self.whose.limit_width(12)
        self.typed = {
            muscle: [
                NumberField(LEVEL, hint=hint, bare_v=1e-6)
                for hint in ("rest: 3 µV", "active: 60 µV")
            ]
            for muscle in ("Extensor", "Flexor")
        }
        self.fault: Picker[Fault | None] = Picker(
            "Simulate", {None: "A healthy prosthesis", **{f: f.words for f in HAND_FAULTS}}
        )
        self.control: Picker[str] = Picker("The simulated arm's control", _CONTROLS)
        self.control.limit_width(12)
        self.limits = {n: NumberField(p, p.default) for n, p in parameters_of(Limits).items()}
        self.replay_button = button(_NO_REPLAY, self._choose_replay)
        self._form = form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        form.addRow("Sense", self.sensor)
        form.addRow("Electrodes", self.electrodes)
        form.addRow("Levels", self.whose)
        form.setRowVisible(self.whose, patient is None)
        self._typed_rows = [holding(row(*fields)) for fields in self.typed.values()]
        for muscle, fields in zip(self.typed, self._typed_rows, strict=True):
            form.addRow(muscle, fields)
        form.addRow("Simulate", self.fault)
        form.addRow("Control", self.control)
        limits = QFormLayout()
        for name, caption in _LIMITS.items():
            limits.addRow(caption, self.limits[name])
        sketch = button("Current sketch…", partial(user_files.save_sketch, "print_current"))
        self.advanced = Advanced(limits, row(self.replay_button, sketch))
        form.addRow(self.advanced)

        self.whose.chosen.connect(self._choose)
        instrument.setup_changed.connect(self._refresh)
        self._offer(Whose.NOBODY)

    @property
    def is_simulated(self) -> bool:
        """True for a simulated arm: always for the practice patient, never for a real one."""
        rig = self._instrument.setup.rig
        if self._patient:
            return self._patient.is_practice
        return not (rig.output.is_hardware or rig.input.is_hardware)

    def _refresh(self) -> None:
        self._offer(self.whose.value)

    def _offer(self, chosen: Whose) -> None:
        options = {whose: whose.value for whose in Whose}
        options[Whose.LOADED] *= self._loaded is not None
        self.whose.set_options({whose: text for whose, text in options.items() if text})
        self.whose.set_value(chosen if options[chosen] else Whose.NOBODY)
        for fields in self._typed_rows:
            self._form.setRowVisible(fields, chosen == Whose.TYPED)
        for picker in (self.fault, self.control):
            self._form.setRowVisible(picker, self.is_simulated)

    def _choose(self, whose: Whose) -> None:
        if whose == Whose.FILE:
            with self._instrument.reporting():
                if path := self._user_files.ask_to_open("Open a myotest", {"Myotest": ["json"]}):
                    self._loaded = read_patient(path)
            whose = Whose.LOADED
        self._offer(whose)

    def _choose_replay(self) -> None:
        if self.replay:
            self._take_replay(None)
        else:
            dialog = ReplayDialog(self, self._instrument, self._user_files)
            dialog.chosen.connect(self._take_replay)
            dialog.open()

    def _take_replay(self, replay: Replay | None) -> None:
        with self._instrument.reporting():
            if replay and self._patient and self._patient.is_person:
                check_provenance(self._patient, simulated=replay.simulated, what=replay.name)
            self.replay = replay
        self.replay_button.setText("✓ Replay; remove" if self.replay else _NO_REPLAY)

    def _levels(self) -> PatientLevels | None:
        if self.whose.value != Whose.TYPED:
            return self._loaded if self.whose.value == Whose.LOADED else None
        for muscle, (rest, active) in self.typed.items():
            if (problem := rest.problem or active.problem) or active.value is None:
                raise BadInputError(problem or f"Type the {muscle.lower()}'s active level, in µV.")
        extensor, flexor = (
            MuscleLevels(rest_v_rms=rest.value, active_v_rms=active.value)
            for rest, active in self.typed.values()
        )
        return PatientLevels(flexor, extensor)

    def options(self, levels: PatientLevels | None = None) -> ProsthesisOptions:
        if problem := max(field.problem for field in self.limits.values()):
            raise BadInputError(problem)
        limits = Limits(**{name: f.value for name, f in self.limits.items() if f.value})
        mains_hz = self._instrument.setup.stimulus.mains_hz
        return ProsthesisOptions(
            self.sensor.value,
            mains_hz,
            levels or self._levels(),
            self.replay,
            limits,
            electrodes=self.electrodes.value or None,
        )
