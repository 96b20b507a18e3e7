"""A large clinic's records: python -m tests.benchmarks.records [TIMES] [PATIENTS]

There are 5,000 checks and 10,000 scores, TIMES over, shared among 500 patients or PATIENTS. Half of
the checks are patients' and half the bench's. Each patient also has surveys, myotests and dials.
Each figure is how long the window stood still, painting included.
"""

import multiprocessing
import os
import sys
import tempfile
import time
from datetime import UTC, datetime, timedelta

import numpy as np
from msgspec.structs import replace
from PySide6.QtCore import Qt, QTimer
from PySide6.QtTest import QTest

from emgbench.checks.report import CHECK, Label
from emgbench.fitting.steps import Step
from emgbench.records.database import Database
from emgbench.records.patient_file import Entry
from emgbench.records.patients import BENCH, Limb, Patient, new_identity
from tests.benchmarks.window import processes, real_window, wait
from tests.rigs.earlier_release import SAMPLES
from tests.rigs.hands import click, go_to, patients_page, practice_patient
from tests.rigs.records import result

TRIES = 10


def fill(home, times, count):
    os.environ["EMGBENCH_HOME"] = home
    database, start = Database(), datetime(2024, 1, 1, tzinfo=UTC)
    with database.transaction(writes=True):
        people = [
            database.add_patient(Patient(f"P-{n}", f"Name {n}", Limb())) for n in range(count)
        ]
        for made, owners, total in [
            (CHECK.load(SAMPLES / "check-1-marked.json"), [BENCH], 2500),
            (result("check"), people, 2500),
            (result("score", saw_own_hand=True), people, 10_000),
            *((result(kind), people, 1000) for kind in ("survey", "myotest", "dials")),
        ]:
            for number in range(total * times):
                moment = start + timedelta(days=700 * number / (total * times))
                label = {"label": Label(f"E-{number}")} if hasattr(made, "label") else {}
                each = replace(made, date=moment.isoformat(timespec="seconds"), **label)
                entry = Entry(new_identity(), each, moment.timestamp())
                database.insert(owners[number % len(owners)], entry)


class Stalls:
    def __init__(self):
        self.longest_s, self._beats_s = {}, []
        self._pulse = QTimer(interval=1, timerType=Qt.TimerType.PreciseTimer)
        self._pulse.timeout.connect(lambda: self._beats_s.append(time.perf_counter()))
        self._pulse.start()

    def time(self, name, action, seconds=0.15):
        wait(0.05)
        self._beats_s[:] = [time.perf_counter()]
        action()
        wait(seconds)
        self.longest_s.setdefault(name, []).append(np.diff(self._beats_s).max())


def use_patients(window, stalls):
    page = patients_page(window)
    for number in range(TRIES):
        stalls.time("Show the list", page.show_list)
        page.search.clear()
        for letter in f"name {41 * number}":
            stalls.time(
                "A key of a search", lambda key=letter: QTest.keyClicks(page.search, key), 0.03
            )
        patient = window.user_files.records.database.patient_called(f"P-{41 * number}")
        stalls.time("Choose a patient", lambda chosen=patient: page.open_patient(chosen))
        for step in list(Step)[1:]:
            stalls.time(f"Open {step.value}", lambda chosen=step: go_to(page.file, chosen))
    view = go_to(practice_patient(window), Step.SITES)
    stalls.time("A whole survey, in real time", lambda: click(view.start), 43)
    assert view.survey


def use_checks(window, stalls):
    page = window.show_page("Check")
    for number in range(TRIES):
        page.search.clear()
        for letter in f"E-{171 * number}":
            stalls.time(
                "A key of a serial number", lambda k=letter: QTest.keyClicks(page.search, k), 0.03
            )


def main(times=1, count=500):
    with tempfile.TemporaryDirectory() as home:
        filler = multiprocessing.Process(target=fill, args=(home, int(times), int(count)))
        filler.start()
        filler.join()
        with real_window(home=home) as window:
            stalls = Stalls()
            use_patients(window, stalls)
            use_checks(window, stalls)
            for name, each_s in stalls.longest_s.items():
                print(f"{name}: {np.median(each_s):.3f} s, at worst {max(each_s):.3f} s")
            held = sum(process.memory_info().rss for process in processes(window))
            size = window.user_files.records.database.path.stat().st_size
            print(f"Memory {held / 1e6:.0f} MB, disk {size / 1e6:.0f} MB")


if __name__ == "__main__":
    main(*sys.argv[1:])
