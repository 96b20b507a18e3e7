"""The measurements of one electrode, in order.

Those that drift cannot spoil come first, while the rest level settles. Common mode and skin come
last, because they can overload an electrode for seconds.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import numpy as np

from emgbench.arrays import Floats
from emgbench.checks.capture import SkinSwitch
from emgbench.checks.electrode.measure import rejection, skin_tests
from emgbench.checks.electrode.measure.beats import BeatMeter
from emgbench.checks.electrode.measure.breaks import find_breaks
from emgbench.checks.electrode.measure.collector import FigureCollector
from emgbench.checks.electrode.measure.driver import (
    LONGEST_CHECK_S,
    LONGEST_DELAY_S,
    ElectrodeDriver,
    InconclusiveError,
    OutOfTimeError,
)
from emgbench.checks.electrode.measure.envelope_noise import measure_envelope_noise
from emgbench.checks.electrode.measure.levels import Levels
from emgbench.checks.electrode.measure.noise import NoiseSpectrum, converter_step_v
from emgbench.checks.electrode.measure.ranging import guess_drive
from emgbench.checks.electrode.measure.rest import level_of
from emgbench.checks.electrode.measure.second_look import delay_has_moved, size_has_moved
from emgbench.checks.electrode.measure.step_response import StepResponse
from emgbench.checks.electrode.measure.supply import supply_figures
from emgbench.checks.electrode.measure.sweep import Sweep
from emgbench.checks.electrode.measure.thresholds import threshold_figures
from emgbench.checks.electrode.measure.tone_meter import ToneMeter
from emgbench.checks.figures import FEW_DROPOUTS, WORKING_V, Measured
from emgbench.checks.tones import PROBE_HZ, Tone, samples_in
from emgbench.checks.wording import electrode as words
from emgbench.progress import Progress
from emgbench.simulation.skin import Skin

_BUDGET_S = 57.0  # Leaves room for a real rig's pauses between blocks within the minute.
_FIRST_WATCH_S = 6.0
_SETTLED_BY_S = 20.0
_UNSTEADY_REPEATS = 3
_TIED_BALANCE_DB = 100.0
_EXTRA_WATCH_S, _WATCHED_BY_S, _TIME_FOR_A_LOOK_S = 20.0, 82.0, 70.0


class _StoppedError(Exception):
    """The electrode responded at first, and has stopped."""


@dataclass(frozen=True)
class Fixture:
    """What the fixture can be switched to, beyond driving the contacts."""

    tie_contacts: Callable[[bool], object] | None = None
    """Asks the operator to join both contacts to one output (True), or to part them (False)."""
    skin: SkinSwitch | None = None


class Sequence:
    """Runs once. `collector.result` holds what has been measured, even if it was cut short."""

    def __init__(
        self,
        driver: ElectrodeDriver,
        mains_hz: int,
        thresholds_v: tuple[float, float] | None,
        progress: Callable[[Progress[Measured]], None],
        fixture: Fixture | None = None,
    ) -> None:
        self.collector = FigureCollector(progress)
        self.levels: Levels | None = None
        self.meter: ToneMeter | None = None
        self.is_complete = False
        self.driver, self._mains_hz, self._thresholds_v = driver, mains_hz, thresholds_v
        self._fixture = fixture or Fixture()
        self._mains_hum_v_rms = 0.0
        self._first_step: StepResponse | None = None

    def run(self) -> None:
        driver = self.driver
        driver.deadline_s = LONGEST_CHECK_S - 1
        try:
            with suppress(OutOfTimeError):
                self._measure()
                self.is_complete = True
        except _StoppedError:
            driver.deadline_s = math.inf
            self._note_the_stop()
            self.is_complete = True
        finally:
            driver.deadline_s = math.inf
            self.collector.note(bench_time_s=driver.elapsed_s)
            self.collector.note_bench(**supply_figures(driver.supply_v))

    def has_hidden_gap(self) -> bool:
        """Whether the rig lost samples unreported. Only that changes the delay; no fault does."""
        figures, driver, meter = self.collector.result.measurements, self.driver, self.meter
        if not (self._first_step and meter) or driver.gaps or figures.stopped_by_s:
            return False
        # Prefer the later step, whose rest level had settled, unless a gap before it may have been
        # counted as a dropout.
        earlier = self._first_step if figures.dropouts else meter.step
        is_late = driver.used_s > _TIME_FOR_A_LOOK_S and not self._may_be_the_cards_breaks
        if (figures.dropouts or 0) > FEW_DROPOUTS or is_late:
            return False
        has_moved = delay_has_moved(meter, earlier)
        self.collector.note(bench_time_s=driver.elapsed_s)
        return has_moved

    @property
    def _is_dc_coupled(self) -> bool:
        return self.driver.rig.input.dc_coupled

    @property
    def _may_be_the_cards_breaks(self) -> bool:
        dropouts = self.collector.result.measurements.dropouts or 0
        return self.driver.rig.has_sound_card and 0 < dropouts <= FEW_DROPOUTS

    @property
    def _spare_s(self) -> float:
        return _BUDGET_S - self.driver.used_s

    def _measure(self) -> None:
        self.collector.announce("Finding the drive level", 0.0)
        first_v = self.driver.silence(0.7)[samples_in(0.3) :]
        self.collector.note_bench(start_v=level_of(first_v))
        if (step := self._first_watch(first_v)) is None:
            return
        self._settle(step, first_v)
        meter, levels = self._find_range(step)
        self._confirm_answer(meter)
        self.collector.announce("Measuring the frequency response", 0.4)
        sweep = Sweep(meter, levels, self._mains_hz, partial(self.collector.note_sweep, levels))
        sweep.run()
        beats = None if step.is_raw or meter.unsteady else BeatMeter(meter, levels)
        self.levels = levels = self._measure_noise(meter, levels, sweep, beats)
        self.collector.note_levels(meter, levels, sweep, self._mains_hz)
        self._confirm_answer(meter)
        mains_leak = self._measure_contacts(meter, levels, sweep, beats)
        if mains_leak and mains_leak.share > 1:  # A leak above 1 means a stuck output.
            self._confirm_answer(meter)
        self.collector.note(
            **threshold_figures(meter, levels, sweep, self._thresholds_v, mains_leak)
        )
        if self._fixture.skin and not meter.unsteady:
            self._measure_on_skin(meter, levels, sweep, self._fixture.skin)
        self._last_watch(meter)
        if self.driver.rig.has_unheard_volume and size_has_moved(meter):
            raise InconclusiveError(words.ANSWER_CHANGED())

    def _note_the_stop(self) -> None:
        stopped_s, stuck_v = self.driver.elapsed_s, level_of(self.driver.silence(0.5))
        # A volume control can change an answer, but not the level at rest.
        moved_v = abs(stuck_v - (self.collector.result.bench.start_v or 0.0))
        if self.driver.rig.has_unheard_volume and moved_v < WORKING_V["envelope"]:
            raise InconclusiveError(words.ANSWER_CHANGED())
        self.collector.note(
            stopped_by_s=stopped_s, stuck_v=stuck_v if self._is_dc_coupled else None
        )

    def _first_watch(self, first_v: Floats) -> StepResponse | None:
        """Watches a long tone while the electrode warms up. None if it does not respond."""
        driver = self.driver
        guess = guess_drive(driver, first_v)
        if guess.looks_like_envelope and not self._is_dc_coupled:
            self.collector.note(output="envelope")
            raise InconclusiveError(words.NEEDS_DC_INPUT())
        self.collector.announce("Watching for dropouts", 0.07)
        drive_v = guess.drive_v_rms
        driver.silence(0.4)
        step = StepResponse.measure(driver, drive_v, _FIRST_WATCH_S, LONGEST_DELAY_S + 1.0)
        while step is None and drive_v < driver.limit_v_rms:
            drive_v = min(10 * drive_v, driver.limit_v_rms)
            step = StepResponse.measure(driver, drive_v, 2.0, LONGEST_DELAY_S + 1.0)
        if step is None or step.is_raw:
            self._refuse_a_slow_input(drive_v)
        if step is None:
            self.collector.note_dead(driver.silence(2.5)[samples_in(1.2) :], driver, self._mains_hz)
            return None
        self.collector.note(output=step.kind)
        self._first_step = step
        self.collector.note_steady(step, step.steady_v, find_breaks(step.steady_v, step))
        driver.delay_s = step.rise.onset_s
        return step

    def _refuse_a_slow_input(self, drive_v: float) -> None:
        """A slow input aliases a raw signal to another frequency, which would read as no output."""
        if self.driver.rig.input.top_hz >= 1.5 * PROBE_HZ:
            return
        tones = [Tone(PROBE_HZ, 0.0), Tone(PROBE_HZ, drive_v)]
        quiet_v, driven_v = self.driver.answers(tones, [samples_in(1.5)] * 2)
        if driven_v[samples_in(1) :].std() > 0.02 + 2 * quiet_v[samples_in(1) :].std():
            raise InconclusiveError(words.NEEDS_FASTER_INPUT())

    def _settle(self, step: StepResponse, first_v: Floats) -> None:
        """Waits until the rest level has stopped drifting from its starting value."""
        driver, answer_v = self.driver, WORKING_V[step.kind]
        if step.is_raw or self.collector.result.measurements.dropouts:
            return
        self.collector.announce("Waiting for the rest level to settle", 0.2)
        start_v, level_v = level_of(first_v), level_of(step.after_v[-samples_in(0.3) :])
        while driver.used_s < _SETTLED_BY_S and (abs(level_v - start_v) > 0.03 * answer_v):
            before_v, level_v = level_v, level_of(driver.silence(1.0)[-samples_in(0.3) :])
            if (level_v - before_v) * np.sign(level_v - start_v) < 0.006 * answer_v:
                break

    def _find_range(self, first: StepResponse) -> tuple[ToneMeter, Levels]:
        """Time the response and step through the levels, both around the working level."""
        driver, step = self.driver, first
        unsteady = bool(self.collector.result.measurements.dropouts)
        drive_v = first.drive_v_rms * min(3.0, WORKING_V[first.kind] / first.answer_v)
        for _ in range(3):
            self.collector.announce("Timing the response", 0.25)
            drive_v = min(drive_v, driver.limit_v_rms)
            step = self._time_response(step, drive_v, unsteady)
            rest_v = level_of(step.after_v[-samples_in(0.3) :], unsteady=unsteady)
            self.meter = meter = ToneMeter(driver, step, rest_v, first.steady_v, unsteady=unsteady)
            self.collector.announce("Measuring gain and range", 0.3)
            self.levels = levels = Levels.measure(meter)
            meter.wait_for_rest()
            if 0.6 < levels.working_v_rms / drive_v < 1.7 or drive_v >= driver.limit_v_rms:
                break
            self._confirm_answer(meter)
            drive_v = levels.working_v_rms
            meter.listen(0.0)
        self.collector.note_step(step, driver)
        return meter, levels

    def _time_response(self, rough: StepResponse, drive_v: float, unsteady: bool) -> StepResponse:
        driver = self.driver
        driver.find_delay = None
        on_s = driver.delay_s + 0.5 + 3.6 * min(2.2 * rough.lag_s, 1.2)
        off_s = driver.delay_s + 0.6 + 2.6 * min(rough.slowest_s, 1.5)
        step = StepResponse.measure(
            driver, drive_v, on_s, off_s, _UNSTEADY_REPEATS if unsteady else 1
        )
        if step is None or step.is_raw != rough.is_raw:
            step = StepResponse.measure(driver, rough.drive_v_rms, on_s + 1, off_s + 1)
        if step is None or step.is_raw != rough.is_raw:
            raise _StoppedError
        driver.delay_s, driver.find_delay = step.rise.onset_s, partial(step.find_delay, driver)
        return step

    def _confirm_answer(self, meter: ToneMeter) -> None:
        """Figures from an electrode that has died on the way would blame the wrong part."""
        for _ in range(3):
            if 0.6 < meter.working_answer_v() / meter.step.answer_v < 1.5:
                return
            meter.listen(0.0)
        raise _StoppedError

    def _measure_noise(
        self, meter: ToneMeter, levels: Levels, sweep: Sweep, beats: BeatMeter | None
    ) -> Levels:
        self.collector.announce("Measuring the room's hum, and the noise", 0.62)
        hums_v, envelope_noise = {}, None
        if beats:
            affordable = int((self._spare_s - 9 - 20 * meter.reading_s) / beats.reading_s)
            harmonics = sorted((1, 3, 5, 2, 7, 4)[: max(3, affordable)], reverse=True)
            hums_v = beats.room_hum_v_rms(sweep, self._mains_hz, harmonics)
            envelope_noise = measure_envelope_noise(meter, levels)
        volts = meter.renew_rest(1.3)
        steady_v = (self._first_step or meter.step).steady_v
        step_v = converter_step_v(steady_v) or converter_step_v(meter.step.after_v)
        top_hz = self.driver.rig.input.top_hz
        spectrum = NoiseSpectrum.of(volts, self._mains_hz, top_hz)
        self._mains_hum_v_rms = hums_v.get(1, 0.0)
        if meter.step.is_raw:
            self._mains_hum_v_rms = spectrum.lines_v_rms[0] / levels.gain
            if step_v and spectrum.total_v_rms < step_v:
                # Noise below one ADC step may not show, so add a faint tone as dither.
                dither = Tone(PROBE_HZ, 6 * step_v / levels.gain)
                volts = self.driver.answers([dither], [samples_in(2.2)])[0][samples_in(0.2) :]
                spectrum = NoiseSpectrum.of(volts, self._mains_hz, top_hz, PROBE_HZ)
        hiss_v = spectrum.white_v_rms
        if not meter.step.is_raw:  # At rest a noise gate may flicker, which is no hiss.
            hiss_v = min(hiss_v, NoiseSpectrum.of(steady_v, self._mains_hz, top_hz).white_v_rms)
        self.collector.note_output_noise(spectrum, hiss_v, step_v, self.driver.rig.input)
        return self.collector.note_input_noise(
            meter, levels, sweep, spectrum, hums_v, envelope_noise
        )

    def _measure_contacts(
        self, meter: ToneMeter, levels: Levels, sweep: Sweep, beats: BeatMeter | None
    ) -> rejection.Leak | None:
        """Returns the leak at the mains frequency."""
        driver, tie = self.driver, self._fixture.tie_contacts
        if not driver.rig.output.has_common_mode:
            return None
        self.collector.announce("Testing each contact, and hum", 0.8)
        gain = levels.gain * sweep.peak
        plus, minus = rejection.contact_shares(meter, levels)
        self.collector.note(plus_gain=plus * gain, minus_gain=minus * gain)
        balance_db = _TIED_BALANCE_DB if tie else driver.rig.output.scale.balance_db
        if tie:
            tie(True)
            driver.find_delay = None  # Tied contacts would not answer its tone, nor a beat's.
        in_band = rejection.leak_in_band(meter, levels, None if tie else beats)
        at_mains = self._leak_at_mains(meter, levels)
        self.collector.note_rejection("cmrr", *in_band.rejection_db(sweep.peak, balance_db))
        self.collector.note_rejection("mains_cmrr", *at_mains.rejection_db(sweep.peak, balance_db))
        if tie:
            tie(False)
            driver.find_delay = partial(meter.step.find_delay, driver)
            driver.find_delay()
        return at_mains

    def _leak_at_mains(self, meter: ToneMeter, levels: Levels) -> rejection.Leak:
        most_v = 2000 * levels.working_v_rms
        return rejection.leak_at(meter, levels, self._mains_hz, self._mains_hum_v_rms, most_v)

    def _measure_on_skin(
        self, meter: ToneMeter, levels: Levels, sweep: Sweep, switch: SkinSwitch
    ) -> None:
        self.collector.announce("Testing it as on skin", 0.88)
        output = self.driver.rig.output
        meter.wait_for_rest()
        if Skin.SERIES in switch.positions:
            loss = skin_tests.series_loss(meter, levels, sweep, switch)
            self.collector.note(skin_loss_percent=100 * loss)
        if Skin.IMBALANCE in switch.positions and output.has_common_mode:
            switch.turn(Skin.IMBALANCE)
            most_v = 150 * levels.working_v_rms
            leak = rejection.leak_at(meter, levels, self._mains_hz, self._mains_hum_v_rms, most_v)
            rejection_db = leak.rejection_db(sweep.peak, output.scale.balance_db)
            self.collector.note_rejection("imbalance_cmrr", *rejection_db)
        tolerated_v = skin_tests.tolerated_potential_v(meter, switch)
        switch.turn(Skin.BARE)
        self.collector.note(skin_potential_v=tolerated_v)
        if tolerated_v < Skin.PLUS_300_MV.potential_v:
            self.driver.silence(0.5 + 3 * meter.step.slowest_s)
            self._confirm_answer(meter)

    def _last_watch(self, meter: ToneMeter) -> None:
        """Spend the time that is left on a steady tone, since dropouts may be rare."""
        self.collector.announce("Watching for dropouts", 0.94)
        driver, settle_s = self.driver, 1.0 + 6 * meter.step.slowest_s
        overhead_s = settle_s + driver.delay_s + 2 * meter.reading_s
        if self._spare_s - overhead_s > 1.5 and not meter.unsteady:
            self._watch(meter, settle_s, self._spare_s - overhead_s)
        more_s = min(_EXTRA_WATCH_S, _WATCHED_BY_S - driver.used_s - overhead_s)
        if self._may_be_the_cards_breaks and more_s > 1.5:  # A real fault will recur.
            self._watch(meter, settle_s, more_s)

    def _watch(self, meter: ToneMeter, settle_s: float, watch_s: float) -> None:
        step = meter.step
        tone = Tone(PROBE_HZ, step.drive_v_rms)
        (volts,) = self.driver.answers([tone], [samples_in(settle_s + watch_s)])
        steady_v = volts[samples_in(settle_s) : -samples_in(0.05)]
        self.collector.note_steady(step, steady_v, find_breaks(steady_v, step))
        self._confirm_answer(meter)
