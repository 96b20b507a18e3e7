"""One rule, through any order of accidents in two copies of the real window: every result is in
the file of the person that it was started for, with its true provenance.

Each person has a name of their own, and everything that is started for them carries it: in the
name of a recording, the text of a note, or a list of the recordings that REC began.
"""

import contextlib
import itertools
import os
import random
import threading
from collections import Counter

import numpy as np
import pytest
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QAbstractButton, QDialog

from emgbench.devices.settings import Backend, DeviceChoice
from emgbench.errors import BadInputError
from emgbench.fitting.sources import RecordedSource
from emgbench.fitting.steps import Step
from emgbench.fitting.survey import EXTENSIONS, FLEXIONS
from emgbench.recordings.readers import read_recording
from emgbench.records.attachments import Attachment
from emgbench.records.database import Database
from emgbench.records.kinds import is_simulated
from emgbench.records.notes import Note
from emgbench.records.patients import BENCH, PRACTICE, UNFILED
from emgbench.storage.log import read_log
from emgbench_ui.controls.source_panel import Origin
from emgbench_ui.dialogs.busy import BusyDialog
from emgbench_ui.pages.patients.importing import WhoseDialog
from tests.rigs.command import run
from tests.rigs.earlier_release import traces_in
from tests.rigs.hands import click, go_to, hurry, new_patient, patients_page, pick, use_recording

SEEDS = range(int(os.environ.get("EMGBENCH_WALKS", "1")))
STEPS = int(os.environ.get("EMGBENCH_WALK_STEPS", "700")) // 4
SOON_MS = 30_000


@pytest.fixture
def sensors():
    """Two ports, on each of which a sketch prints two channels of noise at 500 lines a second."""
    tty = pytest.importorskip("tty", reason="needs a pseudo-terminal", exc_type=ImportError)
    ports, has_ended = [os.openpty() for _ in range(2)], threading.Event()

    def print_numbers():
        noise = np.random.default_rng(0)
        while not has_ended.wait(0.02):
            lines = "".join(f"{a},{b}\n" for a, b in noise.integers(400, 600, (10, 2)))
            for master, _ in ports:
                with contextlib.suppress(BlockingIOError):
                    os.write(master, lines.encode())

    for master, slave in ports:
        os.set_blocking(master, False)
        tty.setraw(slave)
    (printer := threading.Thread(target=print_numbers)).start()
    yield [DeviceChoice(Backend.TEXT, os.ttyname(slave)) for _, slave in ports]
    has_ended.set()
    printer.join()
    for each in itertools.chain(*ports):
        os.close(each)


class Clinic:
    """Each action is done in `self.window`, and notes what the records must then hold."""

    def __init__(self, open_window, qtbot, answer, sensors, folder, home, seed):
        self._open_window, self._qtbot, self._answer = open_window, qtbot, answer
        self._sensors, self._folder, self._home = sensors, folder, home
        self.random, self.done = random.Random(seed), Counter()
        self.windows = [self._start(copy) for copy in range(2)]
        self.copy, self._numbers = 0, itertools.count()
        self.owed = {}
        """For each person's name, a mark of each result that they must have."""
        self._exports, self._recorded_for, self._deleted = [], {}, set()
        run("generate", folder / "generated.csv", "--mode", "pulse", "--seconds", 2)

    @property
    def window(self):
        return self.windows[self.copy]

    def _start(self, copy):
        window = self._open_window(running=False)
        window.instrument.adjust("rig", input=self._sensors[copy])
        self._wait(lambda: (rig := window.instrument.rig) and not rig.input.simulated)
        return window

    def _wait(self, condition):
        self._qtbot.waitUntil(lambda: bool(condition()), timeout=SOON_MS)

    def _dialog(self, kind):
        return next((each for each in self.window.findChildren(kind) if each.isVisible()), None)

    def _press(self, parent, text):
        buttons = parent.findChildren(QAbstractButton)
        click(next(each for each in buttons if each.isVisible() and each.text().startswith(text)))

    def _finish_work(self):
        self._wait(lambda: not self._dialog(BusyDialog))

    def _file(self, is_person=None):
        """The open file, if there is one of that sort."""
        page = patients_page(self.window)
        self.window.user_files.records.announce()  # As it does by itself within a second.
        if page.file and is_person in {None, page.file.visit.patient.is_person}:
            page.open_patient(page.file.visit.patient)
            return page.file
        return None

    def change_copy(self):
        self.copy = 1 - self.copy
        return True

    def change_page(self):
        self.window.show_page(self.random.choice(list(self.window.top_bar.tabs.buttons)))
        return True

    def change_step(self):
        return (file := self._file()) and go_to(file, self.random.choice(list(Step)))

    def add_patient(self):
        free = [each for each in "1234" if not Database().patient_called(each)]
        if free:
            name = f"Person{next(self._numbers)}x"
            self.owed[name] = set()
            new_patient(self.window, self.random.choice(free), name)
        return free

    def change_patient(self):
        people = [each.patient for each in Database().search()]
        patients_page(self.window).open_patient(self.random.choice([*people, PRACTICE]))
        return True

    def change_source(self):
        if file := self._file(is_person=True):
            if self.random.random() < 0.3:
                use_recording(self._qtbot, file, self._folder / "generated.csv")
            else:
                origin = self.random.choice([Origin.LIVE, Origin.NONE])
                click(go_to(file, Step.SIGNALS).source_panel.origin.buttons[origin])
        return file

    def survey_a_recording(self):
        if file := self._file(is_person=True):
            name = file.visit.patient.name
            path = self._folder / f"{name} {next(self._numbers)}.txt"
            np.savetxt(path, np.random.default_rng(0).normal(size=(999, 2)), header="Rate: 1000 Hz")
            use_recording(self._qtbot, file, path)
            assert isinstance(file.visit.source, RecordedSource)
            view = go_to(file, Step.SITES)
            for task in (FLEXIONS[0], EXTENSIONS[0]):
                view.trials.stretch_chosen.emit(task, view.trials.stretches[0])
            self.owed[name].add(path.name)
        return file

    def start_a_myotest(self):
        """On whatever the source is. It may be left running."""
        if (file := self._file()) and (view := go_to(file, Step.MYOTEST)).start.isEnabled():
            click(view.start)
            if file.visit.patient.is_practice and self.random.random() < 0.5:
                hurry(self.window.instrument, until=lambda: view.start.text() != "Stop")
        return file

    def write_a_note(self):
        if file := self._file(is_person=True):
            go_to(file, Step.OVERVIEW).notes.setPlainText(f"Of {file.visit.patient.name}")
        return file

    def press_rec(self):
        recorder = self.window.top_bar.recorder
        if recorder.path:
            click(recorder.switch)
            self._wait(lambda: recorder.path is None)
        elif file := self._file(is_person=True):
            click(go_to(file, Step.SIGNALS).source_panel.origin.buttons[Origin.LIVE])
            click(recorder.switch)
            name, path = file.visit.patient.name, recorder.path
            self._wait(lambda: path.exists() and path.stat().st_size > 9000)
            self._recorded_for[path.name] = name
            self.owed[name].add(path.name)
            return True
        return False

    def export(self):
        if file := self._file(is_person=True):
            name, path = file.visit.patient.name, self._folder / f"{next(self._numbers)}.zip"
            self._answer(path)
            self._press(go_to(file, Step.OVERVIEW), "Export")
            self._finish_work()
            self._exports.append((path, name, set(self.owed[name])))
        return file

    def import_(self):
        if self._exports:
            path, name, marks = self.random.choice(self._exports)
            self._answer(path)
            (page := patients_page(self.window)).show_list()
            self._press(page, "Import")
            self._finish_work()
            if question := self._dialog(WhoseDialog):  # Someone else has the identifier now.
                question.other.setChecked(True)
                click(question.save)
                self._finish_work()
            self.owed.setdefault(name, set()).update(marks)
            self._deleted.discard(name)
        return self._exports

    def delete(self):
        if file := self._file(is_person=True):
            name = file.visit.patient.name
            self._press(go_to(file, Step.OVERVIEW), "Delete")
            self._press(self._dialog(QDialog), "Delete")
            self._finish_work()
            del self.owed[name]
            self._deleted.add(name)
        return file

    def quit(self):
        assert self.window.close()
        self.windows[self.copy] = self._start(self.copy)
        return True

    def crash(self):
        """The window gets no chance to save or stop anything, and its engine finds it gone."""
        window = self.window
        for timer in window.findChildren(QTimer):
            timer.stop()
        with pytest.MonkeyPatch.context() as dead:
            dead.setattr(Database, "transaction", refuse)
            window.user_files.records.filer.unsaved = Forgetful()
            assert window.close()
        self.windows[self.copy] = self._start(self.copy)
        return True

    def check(self):
        database = Database()
        people = {each.patient.name: each.patient for each in database.search()}
        assert people.keys() == self.owed.keys()
        for name, patient in people.items():
            marks = {self._mark_of(each.result, name) for each in database.file(patient).entries()}
            assert marks >= self.owed[name]
        assert all(is_simulated(each.result) for each in database.file(PRACTICE).entries())
        assert database.file(UNFILED).entries() == database.file(BENCH).entries() == []
        assert not (self._home / "recordings").exists()
        recordings = [file for file, name in self._recorded_for.items() if name in self._deleted]
        assert traces_in(self._home, *self._deleted, *recordings) == []

    def _mark_of(self, result, name):
        assert not is_simulated(result)
        if isinstance(result, Note):
            assert result.text == f"Of {name}"
            return result.text
        if isinstance(result, Attachment):
            assert self._recorded_for[result.file_name] == name
            assert not read_recording(result.path).is_simulated
            return result.file_name
        assert result.source.startswith((f"{name} ", *(each.name for each in self._sensors)))
        return result.source


def refuse(*_, **__):
    raise BadInputError("The program is dead.")


class Forgetful(dict):
    def __setitem__(self, key, value):
        pass


WEIGHTS = {
    Clinic.change_copy: 5, Clinic.change_page: 4, Clinic.change_step: 5, Clinic.add_patient: 4,
    Clinic.change_patient: 8, Clinic.change_source: 4, Clinic.survey_a_recording: 3,
    Clinic.start_a_myotest: 4, Clinic.write_a_note: 5, Clinic.press_rec: 5, Clinic.export: 3,
    Clinic.import_: 2, Clinic.delete: 3, Clinic.quit: 1, Clinic.crash: 1,
}  # fmt: skip


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.lasts(45)
def test_every_result_is_in_the_file_that_it_was_started_for(
    sensors, open_window, qtbot, answer_file_dialog, tmp_path, home, seed
):
    clinic = Clinic(open_window, qtbot, answer_file_dialog, sensors, tmp_path, home, seed)
    for _ in range(STEPS):
        (action,) = clinic.random.choices(list(WEIGHTS), list(WEIGHTS.values()))
        print(clinic.copy, action.__name__)
        clinic.done[action] += bool(action(clinic))
        qtbot.wait(5)
        clinic.check()
    assert seed or all(clinic.done[action] for action in WEIGHTS)  # The usual walk does them all.
    assert "unexpected" not in read_log().lower()


def test_naming_the_board_keeps_the_visits_sensors(sensors, window, qtbot):
    window.instrument.adjust("rig", input=sensors[0])
    signals = go_to(file := new_patient(window, "1"), Step.SIGNALS)
    click(signals.source_panel.origin.buttons[Origin.LIVE])
    qtbot.waitUntil(lambda: file.visit.is_live, timeout=SOON_MS)
    pick(signals.sensors.pickers[0], "Input 2")
    window.instrument.adjust("rig", text_pin_v=5.0)
    qtbot.waitUntil(lambda: file.visit.is_live and bool(file.visit.source.unit_v), timeout=SOON_MS)
    assert file.visit.sensors == (1, 0)
