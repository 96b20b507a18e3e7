"""The prosthesis test as a guided run."""

import dataclasses
import math
import time
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from emgbench.arrays import Floats
from emgbench.checks.capture import Capture, CaptureRig
from emgbench.checks.prosthesis import sequence
from emgbench.checks.prosthesis.figures import SensorKind
from emgbench.checks.prosthesis.model_rig import ProsthesisRig
from emgbench.checks.report import Report
from emgbench.devices.interface import RATE_HZ
from emgbench.devices.rig import RigInfo
from emgbench.errors import BadInputError
from emgbench.procedures.engine_rig import EngineRig
from emgbench.procedures.operator import Operator
from emgbench.procedures.reported import ReportedProcedure
from emgbench.records.patients import key_of
from emgbench.simulation.faults import Fault
from emgbench.simulation.prosthesis import ProsthesisModel

KEEP_CLEAR = "The hand or elbow will move by itself, with full force. Keep fingers clear of it."
_FRAME_S = 1 / 60
_TESTS_SEARCHED = 200


class VirtualProsthesis(ProsthesisRig):
    """At `pace` times real time, so that its hand can be watched."""

    def __init__(
        self, sensor: SensorKind, mains_hz: int, faults: Collection[Fault], pace: float = math.inf,
        dials: Sequence[float] = (), control: str = "two-site",
    ) -> None:  # fmt: skip
        self.model = ProsthesisModel(
            RATE_HZ,
            mains_hz,
            faults,
            is_heard=sensor == SensorKind.SOUND,
            dials=dials,
            control=control,
        )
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
        earlier = self._earlier_test_of(report)
        return sequence.compared(report, earlier) if earlier else report

    def _earlier_test_of(self, report: Report) -> Report | None:
        """Only from the same file, because a test holds its patient's levels."""
        if not (self.filing and (serial := key_of(self.label.serial_number))):
            return None
        entries = self.filing.file.entries(Report, serial=serial, most=_TESTS_SEARCHED)
        return next(
            (
                each
                for each in (entry.result for entry in entries)
                if each.prosthesis and each.results and each.rig.simulated == report.rig.simulated
                if key_of(each.label.serial_number) == serial
            ),
            None,
        )
