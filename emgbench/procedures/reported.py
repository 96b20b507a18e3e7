"""Procedures that end in a report, which is kept under a serial number."""

from abc import abstractmethod

from emgbench.checks.report import Label, Report
from emgbench.devices.rig import RigInfo
from emgbench.errors import BadInputError
from emgbench.procedures.operator import Operator
from emgbench.procedures.run import Procedure, RigT
from emgbench.records.filing import Filing


class ReportedProcedure(Procedure[RigT, Report]):
    label = Label()
    """It may be set until the run ends."""
    filing: Filing | None = None
    """Where the report goes. It is set before the run starts."""

    def check_rig(self, rig: RigInfo) -> None:
        if rig.output.simulated and not rig.input.simulated:
            raise BadInputError(
                "The virtual output cannot drive a real electrode. Choose a real output."
            )

    def perform(self, rig: RigT, operator: Operator) -> Report:
        return self.measure(rig, operator).labelled(self.label)

    @abstractmethod
    def measure(self, rig: RigT, operator: Operator) -> Report: ...

    def save(self, result: Report) -> None:
        if self.filing:
            self.filing.save(result)
