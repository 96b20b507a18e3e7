"""Turning what was measured into figures and curves, as a check goes along."""

import math
from collections.abc import Callable, Mapping

import msgspec
import numpy as np

from emgbench.arrays import Floats
from emgbench.checks.electrode.measure.driver import ElectrodeDriver
from emgbench.checks.electrode.measure.envelope_noise import EnvelopeNoise
from emgbench.checks.electrode.measure.levels import Levels
from emgbench.checks.electrode.measure.noise import NoiseSpectrum
from emgbench.checks.electrode.measure.rest import level_of
from emgbench.checks.electrode.measure.step_response import StepResponse
from emgbench.checks.electrode.measure.sweep import Sweep
from emgbench.checks.electrode.measure.tone_meter import ToneMeter
from emgbench.checks.figures import Curve, Measured, tidy
from emgbench.checks.tones import PROBE_HZ, in_blocks, samples_in, tone_rms
from emgbench.devices.interface import RATE_HZ, InputInfo
from emgbench.progress import Progress

_STEADY_BLOCK_S = 0.05


class FigureCollector:
    def __init__(self, progress: Callable[[Progress[Measured]], None]) -> None:
        self.result = Measured()
        self._progress = progress

    def announce(self, doing: str, share: float) -> None:
        self._progress(Progress(doing, share, self.result))

    def note(self, **figures: object) -> None:
        self._change("measurements", figures)

    def note_bench(self, **figures: object) -> None:
        self._change("bench", figures)

    def _draw(self, name: str, x: Floats, y: Floats) -> None:
        self._change("curves", {name: Curve.of(x, y)})

    def _change(self, part: str, changes: Mapping[str, object]) -> None:
        tidied = {name: tidy(value) for name, value in changes.items()}
        changed = msgspec.structs.replace(getattr(self.result, part), **tidied)
        self.result = msgspec.structs.replace(self.result, **{part: changed})

    def note_dead(self, volts: Floats, driver: ElectrodeDriver, mains_hz: int) -> None:
        input_ = driver.rig.input
        noise_v = NoiseSpectrum.of(volts, mains_hz, input_.top_hz).total_v_rms
        self.note(rest_v=level_of(volts) if input_.dc_coupled else None, noise_v_rms=noise_v)

    def note_steady(self, step: StepResponse, steady_v: Floats, breaks_s: list[float]) -> None:
        figures = self.result.measurements
        self.note(
            dropouts=(figures.dropouts or 0) + len(breaks_s),
            steady_s=(figures.steady_s or 0.0) + len(steady_v) / RATE_HZ,
        )
        if figures.dropouts:  # Keep the curve that shows the first breaks.
            return
        blocks = in_blocks(steady_v, samples_in(_STEADY_BLOCK_S))
        track_v = tone_rms(blocks, PROBE_HZ) if step.is_raw else blocks.mean(axis=1)
        track_v += step.answer_v - np.median(track_v)
        self._draw("steady", np.arange(len(blocks)) * _STEADY_BLOCK_S, track_v)

    def note_step(self, step: StepResponse, driver: ElectrodeDriver) -> None:
        rise_s, fall_s = (None if step.is_raw else e.duration_s for e in (step.rise, step.fall))
        self.note(
            rise_ms=rise_s and 1000 * rise_s,
            fall_ms=fall_s and 1000 * fall_s,
            rig_delay_ms=1000 * driver.delay_s,
        )
        times_s = np.linspace(-0.05, max(0.3, 3 * step.slowest_s), 120)
        progress = np.interp(times_s + driver.delay_s, step.rise.times_s, step.rise.progress)
        self._draw("step", times_s, progress * step.answer_v)

    def note_sweep(self, levels: Levels, sweep: Sweep) -> None:
        response, gain = sweep.response, levels.gain * sweep.peak
        self.note(gain=gain)
        self._draw("response", response.frequencies_hz, response.shares * gain)
        self.announce(
            "Measuring the frequency response", min(0.6, 0.4 + len(response.shares) / 100)
        )

    def note_levels(self, meter: ToneMeter, levels: Levels, sweep: Sweep, mains_hz: int) -> None:
        """Notes the gain, band, notch and output levels, corrected for the room's hum."""
        input_, response, gain = meter.driver.rig.input, sweep.response, levels.gain * sweep.peak
        lift_v = min(levels.hum_lift_v, max(meter.rest_v, 0.0))
        top_v, step_v = meter.rest_v + levels.top_v, self.result.bench.step_v
        is_ten_bits = step_v and top_v < 1024 * step_v
        input_top_v = 1023 * step_v if step_v and is_ten_bits else input_.scale.full_scale_v
        self.note(
            gain=gain,
            low_cut_hz=response.low_edge_hz(sweep.notch),
            high_cut_hz=response.edges_hz()[1],
            notch_hz=sweep.notch and sweep.notch.frequency_hz,
            notch_depth_db=sweep.notch and sweep.notch.depths_db[mains_hz],
            notch_depth_is_lower_bound=sweep.notch and mains_hz in sweep.notch.unheard_hz,
            rest_v=meter.rest_v - lift_v if input_.dc_coupled else None,
            rest_is_upper_bound=input_.is_at_its_floor(meter.rest_v),
            max_output_v=top_v if input_.dc_coupled else None,
            headroom_v=levels.top_v + lift_v,
            max_output_is_lower_bound=not levels.tops_out or top_v > 0.98 * input_top_v,
            nonlinearity_percent=levels.nonlinearity_percent,
        )
        self._draw("response", response.frequencies_hz, response.shares * gain)
        inputs_v = levels.beside_tone(levels.drives_v_rms, levels.hum_v_rms) / sweep.peak
        self._draw("levels", inputs_v, levels.answers_v + lift_v)
        start_v = self.result.bench.start_v if input_.dc_coupled else None
        self.note_bench(settled_by_v=start_v and meter.rest_v - start_v)
        if self.result.bench.hum_v_rms is not None:
            self.note_bench(hum_lift_v=lift_v)

    def note_output_noise(
        self, spectrum: NoiseSpectrum, hiss_v: float, step_v: float, input_: InputInfo
    ) -> None:
        converter_v = max(step_v, 2 * input_.noise_v_rms)
        step_v = converter_v if input_.dc_coupled else step_v  # Resampling hides a board's steps.
        own_v = math.sqrt(max(0.0, spectrum.total_v_rms**2 - min(hiss_v, converter_v) ** 2))
        self.note(
            noise_v_rms=own_v, hiss_v_rms=hiss_v, hiss_is_upper_bound=hiss_v < 1.2 * converter_v
        )
        self.note_bench(
            step_v=step_v or None, output_hum_v_rms=np.linalg.norm(spectrum.lines_v_rms)
        )

    def note_input_noise(
        self,
        meter: ToneMeter,
        levels: Levels,
        sweep: Sweep,
        spectrum: NoiseSpectrum,
        hums_v_rms: Mapping[int, float],
        envelope_noise: EnvelopeNoise | None,
    ) -> Levels:
        """Notes the input noise, and returns `levels` with the measured hum and noise added."""
        if meter.unsteady:
            return levels
        low_hz, high_hz = sweep.response.edges_hz()
        low_hz, high_hz = low_hz or 10.0, high_hz or 500.0
        if envelope_noise is None:
            high_hz = min(1.3 * high_hz, 0.6 * spectrum.top_hz)
            noise_v, floor_v = spectrum.band_v_rms(min(max(low_hz / 2, 10), high_hz / 2), high_hz)
            gain = levels.gain * sweep.peak
            floor_v = max(floor_v, 0.15 * (self.result.bench.step_v or 0.0))
            self.note(
                input_noise_v_rms=max(noise_v, floor_v) / gain,
                input_noise_is_upper_bound=noise_v <= floor_v,
            )
            return levels
        root_hz = math.sqrt(max(high_hz - low_hz, 100.0))
        noise_v = envelope_noise.density * root_hz
        hum_v = math.hypot(*hums_v_rms.values())
        floor_v = 0.3 * hum_v
        if step_v := self.result.bench.step_v:
            floor_v = math.hypot(
                floor_v, step_v / levels.gain, envelope_noise.wander_density * root_hz
            )
        self.note(
            input_noise_v_rms=max(noise_v, floor_v),
            input_noise_is_upper_bound=noise_v <= floor_v,
            rectified_noise_v=min(levels.gain * noise_v, max(meter.rest_v, 0.0)),
        )
        self.note_bench(hum_v_rms=hum_v / sweep.peak)
        # ADC steps and hum look like noise, so count no more than the rest level can account for.
        room_v = math.sqrt(max(0.0, (max(meter.rest_v, 0.0) / levels.gain) ** 2 - hum_v**2))
        own_v = math.sqrt(max(0.0, noise_v**2 - (1.3 * floor_v) ** 2))
        return levels.beside(hum_v, min(own_v, room_v))

    def note_rejection(self, name: str, decibels: float, is_lower_bound: bool) -> None:
        self.note(**{f"{name}_db": decibels, f"{name}_is_lower_bound": is_lower_bound})
