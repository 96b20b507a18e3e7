"""A whole prosthesis test: measure in order of importance, then conclude."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import msgspec

from emgbench.analysis.levels import PatientLevels
from emgbench.checks.capture import CaptureRig
from emgbench.checks.electrode.diagnose.caveats import scale_caveats
from emgbench.checks.electrode.measure.driver import OutOfTimeError
from emgbench.checks.estimate import Estimate, scale_error
from emgbench.checks.figures import Figures
from emgbench.checks.prosthesis import timing, wiring
from emgbench.checks.prosthesis.bad_day import Day
from emgbench.checks.prosthesis.driver import (
    CLOSE,
    OPEN,
    WAYS,
    NoAnswerError,
    ProsthesisDriver,
    UnclearError,
)
from emgbench.checks.prosthesis.figures import (
    BadDay,
    Control,
    Movement,
    ProsthesisFigures,
    SensorKind,
    Speed,
)
from emgbench.checks.prosthesis.judge import Judgement, Limits
from emgbench.checks.prosthesis.listener import LONGEST_TEST_S
from emgbench.checks.prosthesis.measure import Found, Measuring
from emgbench.checks.prosthesis.mode_switch import SWITCH_TRIAL_S, find_mode_switch
from emgbench.checks.prosthesis.replay import Replay, count_movements
from emgbench.checks.prosthesis.sensor import sensor_for
from emgbench.checks.prosthesis.stimuli import Gesture
from emgbench.checks.prosthesis.stuck import (
    Stuck,
    check_it_has_not_died,
    check_it_still_runs,
    check_its_supply,
)
from emgbench.checks.prosthesis.travel import LONGEST_TRAVEL_S
from emgbench.checks.prosthesis.twitches import check_it_stays_still, may_have_started_unasked
from emgbench.checks.report import Finding, Report, RigRecord, codes_of
from emgbench.checks.results import Mark, Result, Verdict, verdict_of
from emgbench.checks.wording import applicable, joined
from emgbench.checks.wording import prosthesis as words
from emgbench.checks.wording.bench import CANNOT_DECIDE, MEASURE_THE_CARD
from emgbench.devices.rig import RigInfo
from emgbench.errors import BadInputError
from emgbench.progress import Progress
from emgbench.simulation.faults import Fault
from emgbench.storage.sentences import Sentence

_USUAL_S = 145.0
_LAST_CHECK_S = 8.0
_REPLAY_S = 240.0


@dataclass(frozen=True)
class ProsthesisOptions:
    sensor: SensorKind = SensorKind.CURRENT
    mains_hz: int = 50
    patient: PatientLevels | None = None
    replay: Replay | None = None
    limits: Limits = field(default_factory=Limits)
    progress: Callable[[Progress[tuple[Result, ...]]], None] = lambda _: None
    check_cancelled: Callable[[], None] = lambda: None
    electrodes: int | None = None
    """How many the arm has. With None, the test finds out."""


def check_rig(rig: RigInfo, sensor: SensorKind) -> None:
    if rig.output.channels < 2:
        raise BadInputError(
            "This output drives one electrode, and a prosthesis has two. Use four outputs, or "
            "choose 'both channels against ground' (--wiring single-ended)."
        )
    if sensor == SensorKind.CURRENT and not rig.input.dc_coupled:
        raise BadInputError(
            "A sound card cannot read a steady current. Read it with an Arduino, or sense the "
            "motor by its sound."
        )


def check_prosthesis(rig: CaptureRig, options: ProsthesisOptions) -> Report:
    check_rig(rig.info, options.sensor)
    test = _Sequence(rig, options)
    with suppress(OutOfTimeError):
        test.run()
    return test.report()


def compared(report: Report, earlier: Report) -> Report:
    """A copy of `report` with an earlier test's figures as its reference values."""
    if not (report.prosthesis and earlier.prosthesis):
        raise BadInputError("A prosthesis test can be compared only with another prosthesis test.")
    before = {
        each.key: {"reference": each.value, "reference_bound": each.bound}
        for each in earlier.results
    }
    return msgspec.structs.replace(
        report,
        results=tuple(
            msgspec.structs.replace(each, **before.get(each.key, {"reference": None}))
            for each in report.results
        ),
        prosthesis=msgspec.structs.replace(report.prosthesis, earlier=earlier.when),
    )


class _Sequence:
    def __init__(self, rig: CaptureRig, options: ProsthesisOptions) -> None:
        self._options, self._doing = options, ""
        self._driver = ProsthesisDriver(
            rig, sensor_for(options.sensor, rig.info.input.noise_v_rms), self._report_progress
        )
        self._driver.electrodes = options.electrodes
        self._measuring = Measuring(self._driver, self._tell)
        self._figures = ProsthesisFigures(options.sensor, patient=options.patient)
        self._speeds: list[tuple[Speed, ...]] = [(), ()]
        self._stuck: Stuck | None = None
        self._trouble: Sentence | None = None
        self._has_verdict = self._is_complete = self._stays_still = False

    def _tell(self, doing: str) -> None:
        self._doing = doing

    def _report_progress(self) -> None:
        self._options.check_cancelled()
        share = min(self._driver.elapsed_s / _USUAL_S, 0.98)
        self._options.progress(Progress(self._doing, share, tuple(self._judged().results)))

    def _note_figures(self, **figures: Any) -> None:  # noqa: ANN401
        self._figures = msgspec.structs.replace(self._figures, **figures)

    def run(self) -> None:
        try:
            self._measure()
        except (Stuck, UnclearError) as error:
            self._give_up(error)
            is_known = (
                error.has_just_run
                if isinstance(error, UnclearError)
                else error.fault == Fault.STOPS_WORKING
            )
            if not is_known:
                try:
                    check_it_has_not_died(self._driver)
                except Stuck as stopped:
                    self._give_up(stopped)

    def _give_up(self, error: Stuck | UnclearError) -> None:
        """It is not known since when this has held, so no figure can be trusted."""
        is_stopped = isinstance(error, Stuck) and error.fault == Fault.STOPS_WORKING
        if self._driver.sensor.is_filtered and not is_stopped:
            error = UnclearError(words.FLOOR_MOVES())
        self._stuck, self._trouble = (
            (error, None) if isinstance(error, Stuck) else (None, error.reason)
        )
        self._speeds, self._measuring.found, self._has_verdict = [(), ()], Found(), False
        self._figures = ProsthesisFigures(self._options.sensor, patient=self._options.patient)

    def _measure(self) -> None:
        driver = self._driver
        try:
            self._measuring.measure(self._options.mains_hz)
            self._has_verdict, driver.deadline_s = True, LONGEST_TEST_S - _LAST_CHECK_S
            if is_suspect := may_have_started_unasked(driver):
                self._watch_at_rest(is_suspect=True)
            self._measure_extras()
            self._is_complete = True
            if not is_suspect:  # With the time that is left.
                self._watch_at_rest(is_suspect=False)
        except NoAnswerError as error:
            if driver.control.is_single_site:  # Its control was misread, so its gestures are too.
                raise
            self._give_up(error)
            if driver.is_wired_apart:  # Its gestures may be too weak, which is no fault of the arm.
                driver.gestures = [Gesture(way, driver.most_v_rms) for way in WAYS]
        except OutOfTimeError:
            pass
        driver.deadline_s = LONGEST_TEST_S
        replay, travels = self._options.replay, self._measuring.found.travels
        if replay and travels and self._has_verdict and not driver.control.is_single_site:
            driver.deadline_s = driver.elapsed_s + _REPLAY_S
            self._tell(f"Replaying {replay.name}")
            self._note_figures(replay=count_movements(driver, replay, travels.longest_s))
        if driver.has_run_both_ways:
            self._tell("Checking that it still runs")
            check_its_supply(driver)
            check_it_still_runs(driver)

    def _watch_at_rest(self, *, is_suspect: bool) -> None:
        if travels := self._measuring.found.travels:
            self._tell("Watching it at rest")
            self._stays_still = check_it_stays_still(
                self._driver, travels.longest_s, is_suspect=is_suspect
            )

    @property
    def _sees_speed(self) -> bool:
        """Whether the sensor tells a slow motor, a fast one and a stalled one apart."""
        driver, travels = self._driver, self._measuring.found.travels
        nearly_clips = driver.sensor.hides_a_stall(1.2 * driver.full_level)
        return not (travels and (travels.is_hidden or nearly_clips))

    def _measure_extras(self) -> None:
        """The optional measurements, on which the verdict does not depend."""
        driver, patient, found = self._driver, self._options.patient, self._measuring.found
        if driver.control.is_single_site or not found.travels:
            return
        thresholds_v = self._measuring.thresholds_v_rms
        travels_s = [each.value if each else LONGEST_TRAVEL_S for each in found.travels.times_s]
        is_plain = (
            self._sees_speed and found.control == Control.TWO_SITE and driver.returns_s is None
        )
        if patient and (day := Day(driver, patient, thresholds_v, travels_s)).has_control:
            self._try_a_bad_day(day, with_crosstalk=is_plain)
        if not is_plain:
            return
        self._tell("Measuring speed against level")
        if max(travels_s) < LONGEST_TRAVEL_S / 2:
            self._speeds = timing.find_speeds(driver, thresholds_v, travels_s)
            if found.after_grip_v_rms:  # Each of those openings began in a grip.
                self._speeds[OPEN] = ()
        if driver.elapsed_s + SWITCH_TRIAL_S > driver.deadline_s:  # It could end in wrist mode.
            raise OutOfTimeError
        self._tell("Trying co-contraction")
        self._note_figures(mode_switch=find_mode_switch(driver, thresholds_v, travels_s[CLOSE]))

    def _try_a_bad_day(self, day: Day, *, with_crosstalk: bool) -> None:
        self._tell("Trying a bad day")
        most_v, mains_hz = self._measuring.most_hum_v_rms, self._options.mains_hz
        for name, find, applies in [
            ("strength_percent", day.strength_percent, True),
            ("median_hz", day.median_hz, True),
            ("hum_v_rms", lambda: day.hum_v_rms(most_v, mains_hz), self._measuring.found.hum_v_rms),
            ("crosstalk_percent", day.crosstalk_percent, with_crosstalk),
        ]:
            if applies:
                so_far = self._figures.bad_day or BadDay()
                self._note_figures(bad_day=msgspec.structs.replace(so_far, **{name: find()}))

    def _judged(self) -> Judgement:
        driver, found, options = self._driver, self._measuring.found, self._options
        scale = scale_error(driver.rig.output.scale.doubt)
        limits, patient = options.limits, options.patient
        return Judgement(found, limits, patient, scale, driver.has_faded, driver.is_ducked)

    def _about_the_sensor(self) -> list[Sentence]:
        driver, travels = self._driver, self._measuring.found.travels
        if not driver.has_signal:
            return [words.SENSOR_SILENT()]
        if travels and travels.is_hidden:
            return [words.SENSOR_CLIPS() if driver.sensor.is_private else words.SOUND_FADES()]
        return [] if self._sees_speed else [words.SENSOR_NEARLY_CLIPS()]

    def _caveats(self) -> list[Sentence]:
        driver, found, options = self._driver, self._measuring.found, self._options
        patient, replay = options.patient, self._figures.replay
        has_long_travel = any(self._movement(way).travel_is_lower_bound for way in WAYS)
        caveats = applicable(
            (self._has_verdict and not self._is_complete, words.EXTRAS_LEFT_OUT()),
            (self._has_verdict and not self._stays_still, words.REST_NOT_WATCHED()),
            (patient and not patient.is_in_volts, words.NOT_COMPARED()),
        )
        caveats += scale_caveats(driver.rig, reads_volts=False)
        return caveats + applicable(
            (not driver.rig.output.has_common_mode, words.HUM_NOT_TRIED()),
            (driver.latency_s > 0, words.LATENCY_ASSUMED(latency_ms=1000 * driver.latency_s)),
            (driver.gaps, words.GAPS()),
            (has_long_travel, words.TRAVEL_IS_BOUND(travel_s=LONGEST_TRAVEL_S)),
            (any(map(found.must_be_gentle, WAYS)), words.GENTLE_DELAY()),
            (self._has_verdict and not found.control, words.WRIST_HIDDEN()),
            (found.control == Control.ALTERNATING, words.DIRECTION_UNKNOWN()),
            (found.control == Control.AUTO_CLOSE, words.SAID_TO_HAVE_ONE()),
            (options.electrodes == 2 and not driver.has_run_both_ways, words.SAID_TO_HAVE_TWO()),
            (
                found.site is not None and ((patient and patient.is_in_volts) or options.replay),
                words.NOT_FOR_ONE_SITE(),
            ),
            (patient and patient.simulated, words.PATIENT_SIMULATED()),
            (replay and replay.simulated, words.REPLAY_SIMULATED()),
        )

    def _doubts(self, judged: Judgement) -> list[Sentence]:
        """What the bench leaves undecided, and what to do about it."""
        output = self._driver.rig.output
        if self._stuck:
            return wiring.doubts_about(self._stuck, output) if self._driver.has_signal else []
        if self._trouble:
            is_told = self._driver.is_wired_apart or self._trouble == words.SHARED_SIGNALS()
            return [self._trouble, *[words.MAY_SHARE_SIGNALS()] * (not is_told)]
        if not self._has_verdict:
            is_heard = not self._driver.sensor.is_private
            titles = [words.TITLES[key]() for key in self._measuring.unmeasured]
            return [words.NO_TIME_FOR(titles=titles), *[words.TALK_TAKES_TIME()] * is_heard]
        undecided = [result for result in judged.results if result.mark == Mark.UNDECIDED]
        if not undecided:
            return judged.not_compared
        return [CANNOT_DECIDE(titles=[each.title for each in undecided]), *self._remedy(undecided)]

    def _remedy(self, undecided: list[Result]) -> list[Sentence]:
        driver, found = self._driver, self._measuring.found
        if found.travels and found.travels.is_hidden:
            return []  # The note on the sensor has it.
        is_halved = found.returns_to_neutral and driver.leaves_at_once
        if is_halved and any(each.key.endswith("travel_s") for each in undecided):
            return [words.TIMED_IN_HALVES()]
        if not driver.rig.output.scale.doubt.is_known:
            return [MEASURE_THE_CARD()]
        return [words.TOO_CLOSE(), *[words.ROOM_WIDENS()] * (not driver.is_undisturbed)]

    def _movement(self, way: int) -> Movement:
        found, travels = self._measuring.found, self._measuring.found.travels
        travel = travels.times_s[way] if travels and not travels.is_hidden else None
        return Movement(
            _value_of(found.thresholds_v_rms[way]),
            _value_of(found.delays_ms[way] if found.control else None),
            _value_of(travel),
            travel_is_lower_bound=bool(travel and travel.is_lower_bound),
            speeds=self._speeds[way],
        )

    def report(self) -> Report:
        driver, found, judged = self._driver, self._measuring.found, self._judged()
        doubts, evidence, results = self._doubts(judged), judged.evidence, judged.results
        is_stuck = bool(self._stuck and driver.has_signal and not doubts)
        if self._stuck and is_stuck:
            evidence[self._stuck.fault] = [self._stuck.evidence]
        findings = tuple(Finding.of(f, joined(*evidence[f])) for f in Fault if f in evidence)
        self._note_figures(
            bench_s=driver.elapsed_s,
            sentences=tuple(judged.sentences),
            hum_is_lower_bound=found.hum_v_rms and found.hum_v_rms.is_lower_bound,
            control=found.control,
            site=None if found.site is None else found.site + 1,
            wrist=tuple(
                Movement(
                    None if turn.is_bounded else turn.threshold_v_rms.value,
                    _value_of(turn.delay_ms),
                )
                if turn
                else Movement()
                for turn in found.turns * any(found.turns)
            ),
            after_grip_v_rms=_value_of(found.after_grip_v_rms),
            returns_to_neutral=found.returns_to_neutral,
        )
        is_timed = bool(found.travels and all(found.travels.times_s))
        is_complete = self._has_verdict and is_timed and judged.suits_patient is not False
        return Report(
            Verdict.FAIL if is_stuck else verdict_of(results, is_complete=is_complete),
            codes_of(findings),
            Figures(),
            test="prosthesis",
            findings=findings,
            limits=(*self._about_the_sensor(), *doubts, *self._caveats()),
            mains_hz=self._options.mains_hz,
            rig=RigRecord.of(driver.rig),
            results=tuple(results),
            marginal=tuple(result.key for result in results if result.mark == Mark.MARGINAL),
            open=self._movement(OPEN),
            close=self._movement(CLOSE),
            hum_tolerated_v_rms=_value_of(found.hum_v_rms),
            prosthesis=self._figures,
            suits_patient=judged.suits_patient,
        )


def _value_of(estimate: Estimate | None) -> float | None:
    return estimate.value if estimate and not estimate.is_upper_bound else None
