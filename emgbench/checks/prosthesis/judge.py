"""A prosthesis's figures beside their limits, and the fault that each failure shows."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Annotated

import msgspec

from emgbench.analysis.levels import MuscleLevels, PatientLevels
from emgbench.checks.estimate import Estimate
from emgbench.checks.prosthesis.driver import OPEN, WAY_NAMES, WAYS
from emgbench.checks.prosthesis.measure import Found
from emgbench.checks.prosthesis.thresholds import HUM_LIMIT_V_RMS
from emgbench.checks.results import UNLIMITED, Interval, Mark, Result, mark_of
from emgbench.checks.wording import applicable, joined
from emgbench.checks.wording import prosthesis as words
from emgbench.parameters import Parameter, Settings
from emgbench.simulation.faults import Fault
from emgbench.storage.sentences import Figure, Sentence

MOST_DELAY = Parameter("Longest delay", "ms", 20, 2000, 300)
MOST_TRAVEL = Parameter("Longest travel", "s", 0.2, 4.5, 2.5)
LEAST_SPARE = Parameter("Patient's level over the threshold", "×", 1, 10, 1.5)
_GATED = Estimate(1.0, 0.75, 1.0)  # A noise gate hides a motor that creeps.
_DUCKED = Estimate(1.0, 0.5, 1.0)  # After a voice, it hides one at a quarter of its speed.
_GATE_MS = 75.0  # A soft start takes about this long to get through a noise gate.
_CHOOSING_MS = 150.0  # A controller may wait so long to tell a gentle signal from a strong one.
_WAVERING = 1.4  # A muscle's envelope peaks so far above the bench's, at the same level.
_UNHELD = Mark.NONE, Mark.NOT_TESTED
_ONLY_ELECTRODE = 2  # Its advice follows that for the opening and the closing one.


class Limits(Settings, frozen=True):
    most_delay_ms: Annotated[float, MOST_DELAY] = MOST_DELAY.default
    most_travel_s: Annotated[float, MOST_TRAVEL] = MOST_TRAVEL.default
    least_spare: Annotated[float, LEAST_SPARE] = LEAST_SPARE.default


@dataclass
class Judgement:
    """Limits come from the user and from the patient, and never from the arm."""

    found: Found
    limits: Limits
    patient: PatientLevels | None
    scale: Estimate
    """True volts over shown volts."""
    is_gated: bool = False
    """Whether a microphone fades a steady sound. It then also holds back a faint one."""
    is_ducked: bool = False
    """Whether voices turn that microphone down further."""
    results: list[Result] = field(default_factory=list)
    evidence: dict[Fault, list[Sentence]] = field(default_factory=dict)
    sentences: list[Sentence] = field(default_factory=list)
    suits_patient: bool | None = None
    not_compared: list[Sentence] = field(default_factory=list)
    """What the arm may ask of the patient, beyond what was measured."""

    def __post_init__(self) -> None:
        found, patient = self.found, self.patient
        muscles: list[MuscleLevels | None] = [None, None]
        if patient and patient.is_in_volts:
            muscles = list(patient.by_channel)
            if found.site is not None:  # Its one muscle has no other movement.
                muscle = patient.by_channel[patient.lone_muscle(found.site)]
                muscles = [msgspec.structs.replace(muscle, antagonist_v_rms=None)] * 2
        self.sentences += _how_it_works(found)
        for way in WAYS:
            self._judge_threshold(way, muscles[way])
            self._judge_times(way)
        self._hold("slower_travel_s", found.slower_travel_s, self.limits.most_travel_s)
        if found.after_grip_v_rms:
            self._judge_effort("open_after_grip_v_rms", found.after_grip_v_rms, muscles[OPEN])
        for way in WAYS:
            self._judge_turn(way, muscles[way])
        held = [r.mark for r in self.results if r.unit == "Vrms" and r.mark not in _UNHELD]
        if any(muscles):
            self.not_compared = applicable(
                (found.lacks_a_turn or not found.control, words.WRIST_NOT_COMPARED())
            )
            suits = bool(held) and set(held) <= {Mark.PASS, Mark.MARGINAL}
            self.suits_patient = suits and not self.not_compared
        if found.hum_v_rms:
            self._judge_hum(found.hum_v_rms)

    def _threshold(self, shown: Estimate) -> Estimate:
        if self.is_gated:
            shown = shown.times(_DUCKED if self.is_ducked else _GATED)
        return shown.times(self.scale)

    def _delay(self, sensed: Estimate | None) -> Estimate | None:
        return sensed and replace(sensed, least=max(sensed.least - _GATE_MS * self.is_gated, 0))

    def _add(self, key: str, estimate: Estimate | None, limits: Interval = UNLIMITED) -> Result:
        unit = "Vrms" if key.endswith("v_rms") else key.rpartition("_")[2]
        self.results.append(Result.of(key, words.TITLES[key](), unit, estimate, limits))
        return self.results[-1]

    def _blame(self, fault: Fault, sentence: Sentence) -> None:
        self.evidence.setdefault(fault, []).append(sentence)

    def _hold(self, key: str, time: Estimate | None, most: float | None) -> None:
        if time and (result := self._add(key, time, (None, most))).mark == Mark.FAIL:
            self._blame(Fault.SLOW, result.evidence)

    def _bound(self, key: str, bounds: Estimate | None, most: float | None) -> None:
        if (result := self._add(key, bounds, (None, most))).mark == Mark.FAIL:
            self._blame(Fault.SLOW, result.evidence)
        self._drop_the_value()

    def _drop_the_value(self) -> None:
        """The last figure may lie anywhere in its bounds, so no value is likeliest."""
        result = self.results[-1]
        mark = Mark.UNDECIDED if result.mark == Mark.MARGINAL else result.mark
        self.results[-1] = msgspec.structs.replace(result, value=None, bound="", mark=mark)

    def _judge_times(self, way: int) -> None:
        found, key, most_s = self.found, f"{WAY_NAMES[way]}_travel_s", self.limits.most_travel_s
        most_ms = self.limits.most_delay_ms + _CHOOSING_MS * bool(found.must_be_gentle(way))
        if delay := self._delay(found.delays_ms[way]):
            (self._hold if found.control else self._bound)(
                f"{WAY_NAMES[way]}_delay_ms", delay, most_ms
            )
        if not found.travels:
            return
        if found.travels.is_hidden:
            self._bound(key, found.travels.times_s[way], most_s)
        else:
            self._hold(key, found.travels.times_s[way], None if found.slower_travel_s else most_s)

    def _judge_threshold(self, way: int, muscle: MuscleLevels | None) -> None:
        """It must lie above what the muscle gives unmeant, and well under what it can hold."""
        if not (shown := self.found.thresholds_v_rms[way]):
            return
        key, threshold = f"{WAY_NAMES[way]}_threshold_v_rms", self._threshold(shown)
        if not muscle:
            self._add(key, threshold)
            return
        rest_v, other_v = muscle.rest_v_rms or 0.0, muscle.antagonist_v_rms or 0.0
        low, high = max(rest_v, other_v), (muscle.active_v_rms or 0.0) / self.limits.least_spare
        limits: Interval = low or None, high
        if (
            low >= high
        ):  # No threshold would do, so it is shown beside the limit that it misses most.
            limits = (low, None) if threshold.value**2 < low * high else (None, high)
        result = self._add(key, threshold, limits)
        electrode = way if self.found.site is None else _ONLY_ELECTRODE
        for level, v_rms in msgspec.structs.asdict(muscle).items():
            if v_rms is not None:
                self._add(f"{WAY_NAMES[way]}_{level}", Estimate.exactly(v_rms))
        if threshold.is_assumed or threshold.is_upper_bound:
            return
        said = _beside_the_patient(way, electrode, threshold.value, muscle, self.limits)
        self.sentences += said.values()
        sides: dict[Fault | None, Interval] = {
            Fault.PATIENT_TOO_WEAK: (None, high),
            Fault.PATIENT_REST_TOO_HIGH: (rest_v, None),
            Fault.PATIENT_CO_CONTRACTS: (other_v, None),
        }
        sure = [f for f in said if f and mark_of(threshold, sides[f]) == Mark.FAIL]
        for fault in (sure or filter(None, said)) if result.mark == Mark.FAIL else ():
            self._blame(fault, said[fault])

    def _judge_effort(self, key: str, shown: Estimate, muscle: MuscleLevels | None) -> None:
        """A moment's effort frees a grip or chooses the wrist, so it needs nothing to spare."""
        active_v = muscle.active_v_rms if muscle else None
        result = self._add(key, self._threshold(shown), (None, active_v))
        if result.mark == Mark.FAIL:
            self._blame(Fault.PATIENT_TOO_WEAK, result.evidence)

    def _judge_turn(self, way: int, muscle: MuscleLevels | None) -> None:
        found, key = self.found, f"wrist_{way + 1}"
        if turn := found.turns[way]:
            self._judge_effort(f"{key}_threshold_v_rms", turn.threshold_v_rms, muscle)
            if turn.is_bounded:
                self._drop_the_value()
            self._hold(f"{key}_delay_ms", self._delay(turn.delay_ms), self.limits.most_delay_ms)
        elif found.lacks_a_turn or (found.delays_ms[way] and not found.control):
            self._add(f"{key}_threshold_v_rms", None)

    def _judge_hum(self, shown: Estimate) -> None:
        tolerated = shown.times(self.scale)
        if tolerated.is_lower_bound:  # Nothing moved, so unknown volts leave no failure in doubt.
            tolerated = replace(tolerated, is_assumed=False)
        result = self._add("hum_tolerated_v_rms", tolerated, (HUM_LIMIT_V_RMS, None))
        if result.mark == Mark.FAIL:
            self._blame(Fault.HUM_SENSITIVE, result.evidence)


def _how_it_works(found: Found) -> Iterator[Sentence]:
    if wording := words.CONTROLS.get(found.control or ""):
        yield wording() if found.site is None else wording(site=found.site + 1)
    if found.returns_to_neutral:
        yield words.RETURNS()
    if found.after_grip_v_rms:
        yield words.RESISTS(threshold_v_rms=found.after_grip_v_rms.value)


def _beside_the_patient(
    way: int, electrode: int, threshold_v_rms: float, muscle: MuscleLevels, limits: Limits
) -> dict[Fault | None, Sentence]:
    """A sentence for each way in which the threshold misses the patient, or one that it suits."""
    rest_v, active_v = muscle.rest_v_rms or 0.0, muscle.active_v_rms or 0.0
    other_v, spare = muscle.antagonist_v_rms or 0.0, limits.least_spare
    facts: dict[str, Figure] = {
        "movement": words.MOVEMENT[way](),
        "threshold_v_rms": threshold_v_rms,
        "active_v_rms": active_v,
    }
    is_hopeless = active_v < spare * max(rest_v, other_v)
    up, down = (
        words.FIND_A_BETTER_SITE() if is_hopeless else turn[electrode]()
        for turn in (words.TURN_UP, words.TURN_DOWN)
    )
    said: dict[Fault | None, Sentence] = {}
    if active_v < spare * threshold_v_rms:
        margin = words.MARGIN(spare=spare, least_v_rms=spare * threshold_v_rms)
        said[Fault.PATIENT_TOO_WEAK] = joined(words.TOO_WEAK(**facts), margin, up)
    if rest_v >= threshold_v_rms:
        rests_high = words.REST_TOO_HIGH(**facts, rest_v_rms=rest_v)
        said[Fault.PATIENT_REST_TOO_HIGH] = joined(rests_high, down)
    if other_v >= threshold_v_rms and (rest_v < threshold_v_rms or other_v > spare * rest_v):
        turns_on = words.ANTAGONIST_TOO_HIGH(**facts, antagonist_v_rms=other_v)
        said[Fault.PATIENT_CO_CONTRACTS] = joined(turns_on, down)
    enough = words.ENOUGH(**facts, ratio=active_v / threshold_v_rms)
    if threshold_v_rms < _WAVERING * (unmeant_v := max(rest_v, other_v)):
        enough = joined(enough, words.LITTLE_ROOM(unmeant_v_rms=unmeant_v))
    return said or {None: enough}
