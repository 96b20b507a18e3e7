"""Test a finished prosthesis, by its motor's current or its sound."""

import argparse
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

from emgbench.analysis.levels import SENSOR_GAIN, read_patient
from emgbench.checks.capture import CaptureRig
from emgbench.checks.prosthesis.figures import SensorKind
from emgbench.checks.prosthesis.judge import Limits
from emgbench.checks.prosthesis.replay import Replay
from emgbench.checks.prosthesis.sequence import ProsthesisOptions, compared
from emgbench.checks.report import CHECK
from emgbench.cli import options as shared
from emgbench.cli.output import Exit, progress_bar, warn
from emgbench.cli.reported import add_report_options, check_destinations, deliver
from emgbench.devices.settings import Backend
from emgbench.engine.loop import Plan
from emgbench.errors import BadInputError
from emgbench.parameters import parameters_of
from emgbench.procedures.engine_rig import open_engine_rig
from emgbench.procedures.prosthesis import KEEP_CLEAR, VirtualProsthesis, run_on
from emgbench.profiles.library import load_profile
from emgbench.setup import Setup
from emgbench.simulation.faults import HAND_FAULTS, Fault
from emgbench.simulation.prosthesis import CONTROLS
from emgbench.simulation.settings import ElectrodeSettings


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--sensor", choices=list(map(str, SensorKind)),
        help="current, unless the input is a sound card",
    )  # fmt: skip
    parser.add_argument(
        "--electrodes", type=int, choices=[1, 2], help="how many the arm has; found if left out"
    )
    parser.add_argument("--patient", type=Path, metavar="FILE", help="a myotest's JSON")
    parser.add_argument("--reference", type=Path, metavar="FILE", help="an earlier test's JSON")
    for name, parameter in parameters_of(Limits).items():
        shared.add_number(parser, name, parameter)
    parser.add_argument(
        "--fault", action="append", choices=list(map(str, HAND_FAULTS)),
        help="switch a fault on in the virtual prosthesis",
    )  # fmt: skip
    parser.add_argument(
        "--simulate-control", choices=list(CONTROLS),
        help="how the virtual prosthesis is controlled; a real one's control is found by the test",
    )  # fmt: skip
    parser.add_argument("--replay", type=Path, metavar="FILE", help="the patient's own recording")
    shared.add_muscle_options(parser)
    shared.add_number(parser, "gain", SENSOR_GAIN)
    shared.add_reading_options(parser)
    add_report_options(parser)
    shared.add_setup_options(parser)
    shared.add_output_options(parser)
    shared.add_input_options(parser)


def run(options: argparse.Namespace) -> Exit:
    check_destinations(options)
    setup = shared.read_setup(options)
    setup = setup.but(rig=shared.read_input(options, shared.read_rig(options, setup.rig)))
    is_heard = setup.rig.input.backend == Backend.SOUNDCARD
    sensor = SensorKind(options.sensor or (SensorKind.SOUND if is_heard else SensorKind.CURRENT))
    patient = read_patient(options.patient) if options.patient else None
    limits = Limits(**{name: getattr(options, name) for name in parameters_of(Limits)})
    earlier, replay = options.reference and CHECK.load(options.reference), _read_replay(options)
    if earlier:
        compared(earlier, earlier)  # Refuses another kind of test, before this one is run.
    with _open(setup, sensor, options) as rig, progress_bar("Testing") as progress:
        test = ProsthesisOptions(
            sensor,
            setup.stimulus.mains_hz,
            patient,
            replay,
            limits,
            lambda p: progress(p.share),
            electrodes=options.electrodes,
        )
        report = run_on(rig, test)
    return deliver(compared(report, earlier) if earlier else report, options)


def _read_replay(options: argparse.Namespace) -> Replay | None:
    if not options.replay:
        return None
    recording = shared.read_file(options, options.replay)
    extensor, flexor = (recording.pick(each) for each in (options.extensor, options.flexor))
    return Replay.of(recording.name, extensor, flexor, options.gain)


def _open(
    setup: Setup, sensor: SensorKind, options: argparse.Namespace
) -> AbstractContextManager[CaptureRig]:
    if not setup.rig.output.is_hardware:
        faults, control = [*map(Fault, options.fault or [])], options.simulate_control or "two-site"
        return nullcontext(
            VirtualProsthesis(sensor, setup.stimulus.mains_hz, faults, control=control)
        )
    for name, given in (("fault", options.fault), ("simulate-control", options.simulate_control)):
        if given:
            raise BadInputError(f"--{name} works on the virtual bench only.")
    warn(KEEP_CLEAR)
    electrode = ElectrodeSettings()
    return open_engine_rig(Plan(setup.but(electrode=electrode), load_profile(electrode.profile)))
