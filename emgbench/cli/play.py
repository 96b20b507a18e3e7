"""Stream the stimulus to a device."""

import argparse
import dataclasses
from contextlib import closing, suppress

from emgbench.cli.options import add_output_options, read_rig
from emgbench.cli.output import Exit, print_json, print_table, progress_bar, say, warn
from emgbench.cli.stimulus_options import add_stimulus_options, read_stimulus
from emgbench.devices.board.link import BRIDGE_ADVICE, Counts
from emgbench.devices.interface import RATE_HZ
from emgbench.devices.range_advice import range_advice
from emgbench.devices.rig import STEADY_BUFFER_S
from emgbench.engine import pacing
from emgbench.engine.loop import FADE_SAMPLES, Plan
from emgbench.engine.output_state import Route
from emgbench.profiles.library import load_profile
from emgbench.simulation.settings import ElectrodeSettings
from emgbench.units import counted


def add_options(parser: argparse.ArgumentParser) -> None:
    add_stimulus_options(parser)
    add_output_options(parser)


def run(options: argparse.Namespace) -> Exit:
    setup, clips = read_stimulus(options)
    setup = setup.but(rig=read_rig(options, setup.rig), electrode=ElectrodeSettings())
    plan = Plan(setup, load_profile(setup.electrode.profile), clips)
    samples = round(options.seconds * RATE_HZ)
    pacing.raise_priority()
    with progress_bar("Playing") as progress:
        loop = pacing.start_loop(plan, STEADY_BUFFER_S)
        with closing(loop.rig):
            loop.set_output(Route.BENCH)
            with suppress(KeyboardInterrupt):  # Ctrl+C ends early, but still fades and reports.
                pacing.run_until(loop, samples - FADE_SAMPLES, lambda at: progress(at / samples))
            played = min(samples, loop.position + FADE_SAMPLES)
            pacing.fade_out(loop)
    output = loop.rig.output
    if loop.clipped_samples:
        warn("The signal was clipped. Raise --full-scale or lower the amplitudes.")
    elif advice := range_advice(setup.stimulus, setup.rig, output.info):
        warn(advice)
    if output.info.is_uncalibrated:
        warn(f"'{output.info.name}' is uncalibrated, so amplitudes are nominal.")
    result = {
        "seconds": played / RATE_HZ,
        "underruns": output.underruns,
        "clipped_samples": loop.clipped_samples,
        "device": output.info.name,
        "simulated": output.info.simulated,
        "calibrated": bool(output.info.scale.calibrated_on),
        **(dataclasses.asdict(loop.rig.board.counts) if loop.rig.board else {}),
    }
    if options.json:
        print_json(result)
    else:
        print_table([key.replace("_", " ").capitalize() for key in result], [[*result.values()]])
    counts = loop.rig.board.counts if loop.rig.board else Counts()
    if not (output.underruns or counts.missed_ticks):
        return Exit.DONE
    remedy = BRIDGE_ADVICE if counts.damaged_frames else "Close other programs, and play it again."
    say(
        f"Samples were lost, so the signal had {counted(max(1, output.underruns), 'gap')}. {remedy}"
    )
    return Exit.DEVICE_TROUBLE
