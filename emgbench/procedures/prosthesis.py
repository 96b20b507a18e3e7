"""The prosthesis test as a guided run."""

import dataclasses
import math
import time
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from emgbench.arrays import Floats
from emgbench.checks.capture import Capture, CaptureRig
from emgbench.checks.prosthesis import sequence
from emgbench.checks.prosthesis.figures import SensorKind
from emgbench.checks.prosthesis.model_rig import ProsthesisRig
from emgbench.checks.report import CHECKS, Report
from emgbench.devices.interface import RATE_HZ
from emgbench.devices.rig import RigInfo
from emgbench.errors import BadInputError
from emgbench.procedures.engine_rig import EngineRig
from emgbench.procedures.operator import Operator
from emgbench.procedures.reported import ReportedProcedure
from emgbench.simulation.faults import Fault
from emgbench.simulation.prosthesis import ProsthesisModel

KEEP_CLEAR = "The hand will move by itself, with its full grip. Keep fingers clear of it."
_FRAME_S = 1 / 60


class VirtualProsthesis(ProsthesisRig):
    """At `pace` times real time, so that its hand can be watched."""

    def __init__(
        self, sensor: SensorKind, mains_hz: int, faults: Collection[Fault], pace: float = math.inf
    ) -> None:
        self.model = ProsthesisModel(RATE_HZ, mains_hz, faults, is_heard=sensor == SensorKind.SOUND)
        self.pace = pace
        super().__init__(lambda _: self.model)

    def play(self, contacts_v: Floats) -> Capture:
        start_s, done, pieces = time.monotonic(), 0, []
        while done < len(contacts_v):
            count = round(min(self.pace * _FRAME_S * RATE_HZ, len(contacts_v) - done))
            pieces.append(super().play(contacts_v[done : done + count]).volts)
            done += count
            time.sleep(max(0.0, start_s + done / RATE_HZ / self.pace - time.monotonic()))
        return Capture(np.concatenate(pieces))


def run_on(rig: CaptureRig, options: sequence.ProsthesisOptions) -> Report:
    if isinstance(rig, EngineRig) and options.sensor == SensorKind.SOUND:
        rig.hear_whole_band()
    return sequence.check_prosthesis(rig, options)


@dataclass
class ProsthesisTest(ReportedProcedure[CaptureRig]):
    options: sequence.ProsthesisOptions
    purpose = "the prosthesis test"

    def check_rig(self, rig: RigInfo) -> None:
        super().check_rig(rig)
        if rig.input.simulated and not rig.output.simulated:
            raise BadInputError(
                "Choose the microphone or the current's board under In, at the top."
            )
        sequence.check_rig(rig, self.options.sensor)

    def measure(self, rig: CaptureRig, operator: Operator) -> Report:
        options = dataclasses.replace(
            self.options, progress=operator.show, check_cancelled=operator.check_cancelled
        )
        report = run_on(rig, options)
        serial = self.label.serial_number.casefold()
        earlier = [
            each
            for each in (CHECKS.load_all()[0].values() if serial else ())
            if each.prosthesis and each.results and each.rig.simulated == report.rig.simulated
            if each.label.serial_number.casefold() == serial
        ]
        return sequence.compared(report, max(earlier, key=lambda r: r.date)) if earlier else report
