"""Gaps and memory under load: python -m tests.benchmarks.endurance [MINUTES]

A tone plays through the sound card rig while pages change, files open and reports print.
"""

import itertools
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from emgbench.checks.report import CHECK
from emgbench.devices.settings import Backend
from emgbench.reports.save import save_report
from emgbench.stimulus.settings import Mode, Source
from emgbench_ui.services.pdf import pdf_of
from tests.benchmarks.window import play_through, processes, real_window, wait
from tests.rigs.command import run_apart
from tests.rigs.sound_server import RATE_HZ, SoundServer

TONE_HZ = 217
PAGES = ("Bench", "Check", "Patients", "Demonstration", "Recordings")


def gaps_in(samples):
    """A pure sine obeys x[n-1] + x[n+1] = 2 cos(w) x[n]. A gap or a skip breaks that."""
    from tests.rigs import truth  # Only now, or its SciPy would count as the window's memory.

    samples = truth.sounding(samples)[RATE_HZ:-RATE_HZ]
    factor = np.float32(2 * np.cos(2 * np.pi * TONE_HZ / RATE_HZ))
    broken = np.abs(samples[:-2] + samples[2:] - factor * samples[1:-1]) > 0.005 * samples.max()
    return len(np.unique(np.flatnonzero(broken) // (RATE_HZ // 10))), len(samples) / RATE_HZ


def main(minutes=10):
    server = SoundServer()
    with tempfile.TemporaryDirectory() as name, real_window(server.environment) as window:
        folder = Path(name)
        run_apart("check", "--report", folder / "r.json")
        report = CHECK.load(folder / "r.json")
        run_apart("generate", folder / "r.csv", "--seconds", 60, "--mode", "pulse")
        window.instrument.adjust_channel(
            0, source=Source.TONE, tone_hz=TONE_HZ, mode=Mode.MANUAL, emg_vpp=5e-3
        )
        chores = [
            *(lambda page=page: window.show_page(page) for page in PAGES),
            lambda: window.open_file(folder / "r.csv"),
            lambda: save_report(report, folder / "r.pdf", pdf_of),
        ]
        with server.witness() as heard:
            play_through(window, Backend.SOUNDCARD, "pulse")
            end_s, megabytes = time.monotonic() + 60 * float(minutes), []
            for chore in itertools.cycle(chores):
                if time.monotonic() > end_s:
                    break
                chore()
                wait(2)
                megabytes.append(sum(p.memory_info().rss for p in processes(window)) / 1e6)
            dropouts = window.instrument.status.dropouts
            window.close()
            gaps, seconds = gaps_in(heard()[:, 0])
    server.close()
    tenths = ", ".join(f"{part.mean():.0f}" for part in np.array_split(megabytes, 10))
    print(f"{seconds:.0f} s heard, {gaps} gaps ({dropouts} counted by the engine)")
    print(f"MB of window and engine, by tenths: {tenths}; peak {max(megabytes):.0f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
