"""Each page's stall on opening, its load and memory: python -m tests.benchmarks.pages"""

import time

import numpy as np
from PySide6.QtCore import Qt, QTimer

from tests.benchmarks.window import processes, real_window, wait

PAGES = ("Bench", "Check", "Patients", "Demonstration", "Recordings")


def load_percent(both, seconds=10):
    for process in both:
        process.cpu_percent()
    wait(seconds)
    return sum(process.cpu_percent() for process in both)


def main():
    with real_window() as window:
        both, beats_s = processes(window), []
        pulse = QTimer(interval=2, timerType=Qt.TimerType.PreciseTimer)
        pulse.timeout.connect(lambda: beats_s.append(time.perf_counter()))
        for name in PAGES:
            beats_s[:] = [time.perf_counter()]
            pulse.start()
            window.show_page(name)
            wait(3)
            pulse.stop()
            resident, shared_once = np.sum(
                [(held.rss, held.pss) for held in (each.memory_full_info() for each in both)], 0
            )
            print(
                f"{name}: stalls for {np.diff(beats_s).max():.2f} s, then takes "
                f"{load_percent(both):.0f} % of one core. Both processes hold "
                f"{resident / 1e6:.0f} MB, or {shared_once / 1e6:.0f} MB if shared pages count once"
            )
        window.show_page("Bench")
        window.showMinimized()
        wait(1)
        print(f"Bench, minimised: {load_percent(both):.0f} % of one core")


if __name__ == "__main__":
    main()
