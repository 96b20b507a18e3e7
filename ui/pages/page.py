"""What every page has in common."""

from collections.abc import Callable

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLayout, QWidget

from emgbench.fitting.visit import Visit

from ..services.instrument import Instrument
from ..services.user_files import UserFiles
from ..widgets.knob import Knob
from ..widgets.plot import Plot


class Page(QWidget):
    devices_changed = Signal()
    """`drives_output` or `visit` has changed."""
    patient_left = Signal()
    """A patient's file is no longer in view, so no notice may name them."""
    open_wanted = Signal(object)
    """Carries the path of a file that another page may have to show."""
    play_wanted = Signal(object, int)
    """A recording, and the Bench channel that should play it."""
    full_screen_wanted = Signal()
    work_ended = Signal(bool)
    """Emitted when the `unfinished_work` ends, with True if it succeeded."""

    def __init__(self, parent: QWidget, instrument: Instrument, user_files: UserFiles) -> None:
        super().__init__(parent)
        self.instrument = instrument
        self.user_files = user_files

    def lay_out(self, layout: QLayout) -> None:
        layout.setContentsMargins(8, 8, 8, 8)
        self.setLayout(layout)
        connect_controls(self, self.instrument, self.user_files)

    @property
    def drives_output(self) -> bool:
        """True if the top bar shows the output's controls. False on a page that reads a person."""
        return True

    @property
    def visit(self) -> Visit | None:
        """The visit whose file a new recording goes into, if any."""
        return None

    @property
    def can_present(self) -> bool:
        return False

    def present(self, on: bool) -> None:
        """Show only what a patient should see, or everything again."""

    def stop(self) -> None:
        """End whatever the page is running: Esc was pressed, or the window is closing."""

    def unfinished_work(self) -> str:
        """A sentence about what would be lost by quitting now, if anything."""
        return ""

    def abandon_work(self) -> None:
        """Cancel the unfinished work, because the user has chosen to quit without waiting."""


def connect_controls(parent: QWidget, instrument: Instrument, user_files: UserFiles) -> None:
    """Connect each knob's warnings to the banner, and each plot's save request to the files."""
    for knob in parent.findChildren(Knob):
        knob.complained.connect(instrument.warn)
    for plot in parent.findChildren(Plot):
        plot.save_wanted.connect(user_files.save_plot)


PageMaker = Callable[[QWidget, Instrument, UserFiles], Page]
