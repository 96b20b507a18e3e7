"""What the page needs of each of its tests."""

from typing import Any

from PySide6.QtWidgets import QWidget

from emgbench.checks.capture import CaptureRig
from emgbench.procedures.reported import ReportedProcedure
from emgbench.progress import Progress

from ...widgets.steps import Instructions

STOPPED = "Stopped. The test was not completed, so there is no result."


class CheckTab:
    title: str
    instructions: Instructions
    start_text: str
    stop_text = "Cancel"
    settings: QWidget
    view: QWidget
    """The widget shown while the test runs."""

    def ask_what_is_missing(self) -> str:
        """Highlight a setting that the test still needs, and return the question to ask."""
        return ""

    def procedure(self) -> ReportedProcedure[Any]:
        """The procedure for the present settings. Raises if they cannot be used."""
        raise NotImplementedError

    def simulated_rig(self) -> CaptureRig | None:
        """A simulated rig that runs faster than real time, or None to use the instrument's."""
        return None

    def show_progress(self, progress: Progress[Any]) -> None:
        raise NotImplementedError

    def lock(self, locked: bool) -> None:
        """Settings cannot change under a running test."""
        self.settings.setEnabled(not locked)
