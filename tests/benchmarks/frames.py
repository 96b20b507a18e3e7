"""Frame times and processor use of a page: python -m tests.benchmarks.frames [PAGE] [SECONDS]"""

import sys
import time

import numpy as np
from PySide6.QtCore import QEvent, QObject

from tests.benchmarks.window import processes, real_window, wait


class Paints(QObject):
    """Notes each time that a widget is really painted."""

    def __init__(self, widget):
        super().__init__()
        self.times_s = []
        widget.installEventFilter(self)

    def eventFilter(self, watched, event):
        if event.type() == QEvent.Type.Paint:
            self.times_s.append(time.perf_counter())
        return False


def main(name="Bench", seconds=30):
    with real_window() as window:
        page = window.show_page(name)
        if name == "Demonstration":
            page.by_itself.setChecked(True)
        wait(11)  # Until the traces fill their plots.
        paints = Paints(page.hand.stage.bars[0] if name == "Demonstration" else page.stimulus.live)
        both = processes(window)
        for process in both:
            process.cpu_percent()
        wait(float(seconds))
        loads = [process.cpu_percent() for process in both]
        frames_ms = 1000 * np.diff(paints.times_s)
        print(
            f"{window.width()}x{window.height()}: {1000 / frames_ms.mean():.1f} frames a second, "
            f"{100 * np.mean(frames_ms <= 25):.2f} % within 25 ms, "
            f"longest {frames_ms.max():.0f} ms; "
            f"window {loads[0]:.0f} % and engine {loads[1]:.0f} % of one core"
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
