"""A seeded user against a model of the output, with an independent recorder as the witness.

The rule: what leaves is silent whenever the window says so, or a person may be attached.
"""

import os
import random
import signal
from collections import Counter

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from emgbench.fitting.steps import Step
from emgbench_ui.controls.source_panel import Origin
from tests.rigs import tone
from tests.rigs.hands import choose_in_menu, click, go_to, message, new_patient, press
from tests.rigs.sound_server import RATE_HZ

SEEDS = range(int(os.environ.get("EMGBENCH_WALKS", "1")))
SOON_MS = 30_000
PAGES = ("Patients", "Demonstration")


class User:
    """Each action does something to the window, and says what the output must then be."""

    def __init__(self, open_window, qtbot, heard, home, seed):
        self._open_window, self._qtbot, self._heard, self._home = open_window, qtbot, heard, home
        self.random = random.Random(seed)
        self.window = open_window()
        self.is_on, self.people = False, set()
        self._silent_from = 0
        self.seen = Counter()

    def wait(self, condition):
        self._qtbot.waitUntil(lambda: bool(condition()), timeout=SOON_MS)

    def _press_power(self):
        if not self.window.top_bar.power.isVisible():  # The Patients tab has none.
            self.window.show_page("Check")
        click(self.window.top_bar.power)

    def switch_on(self):
        if not self.is_on:
            self._press_power()
            self.is_on = not self.people
            assert self.people or "now off" not in message(self.window)

    def esc(self):
        press(self.window, "Esc")
        self.is_on = False

    def esc_in_a_dialog(self):
        choose_in_menu(self.window, self.random.choice(["Keys", "Device settings", "Error log"]))
        dialog = QApplication.activeModalWidget()
        QTest.keyClick(dialog.focusWidget() or dialog, Qt.Key.Key_Escape)
        assert QApplication.activeModalWidget() is None
        self.is_on = False

    def esc_in_a_list(self):
        picker = self.window.show_page("Bench").preset
        picker.showPopup()
        with self._qtbot.waitSignal(self.window.instrument.ticked):
            pass
        QTest.keyClick(picker.view(), Qt.Key.Key_Escape)
        self.is_on = False

    def the_same_fault_again(self):
        self.window.instrument.report_unexpected(ZeroDivisionError("again"))
        assert not self.is_on or message(self.window).endswith("The output is now off.")
        self.is_on = False

    def open_a_bad_file(self):
        self.window.open_file(self._home / "missing.json")
        self.is_on = False

    def record_to_nowhere(self):
        (self._home / "recordings").write_text("not a folder")
        self.window.banner.dismiss()
        self.window.show_page("Bench")
        click(self.window.top_bar.recorder.switch)
        self.wait(lambda: "The recording stopped" in message(self.window))
        self.is_on = False

    def attach_a_person(self):
        self._choose(self.random.choice(PAGES), Origin.LIVE)
        self.is_on = False

    def take_the_sensors_off(self):
        if self.people and self.random.random() < 0.5:
            self._press_power()
            click(self.window.banner.remedy)
            self.people.clear()
        for page in sorted(self.people):
            self._choose(page, Origin.SIMULATED)

    def _choose(self, page, origin):
        view = self.window.show_page(page)
        if page == "Patients":
            file = view.file or new_patient(self.window, str(self.random.random()))
            view = go_to(file, Step.SIGNALS)
        buttons = view.source_panel.origin.buttons
        click(buttons.get(origin) or buttons[Origin.NONE])
        (self.people.add if origin == Origin.LIVE else self.people.discard)(page)

    def start_and_stop_a_silent_test(self):
        """The threshold test begins with two seconds of silence."""
        self.esc()
        self.check()
        page = self.window.show_page("Check")
        click(page.test.buttons["thresholds"])
        click(page.go)
        assert page.runner.is_running == (not self.people)
        self._qtbot.wait(100)
        self.esc()
        self.wait(lambda: not page.runner.is_running)

    def kill_the_engine(self):
        pid = self.window.instrument.engine_pid
        os.kill(pid, signal.SIGKILL)
        self.wait(lambda: self.window.instrument.engine_pid != pid and self.window.instrument.rig)
        self.is_on = False

    def restart_with_a_person(self):
        self.attach_a_person()
        self.window.close()
        self.window = self._open_window()

    def check(self):
        says = self.window.top_bar.power.text()
        assert says[2:] == (
            "OUTPUT ON" if self.is_on else "LOCKED OFF" if self.people else "OUTPUT OFF"
        )
        assert not (self.is_on and "now off" in message(self.window))
        self.seen[says] += 1
        end = len(self._heard()) + RATE_HZ // 6
        if self.is_on:
            self._silent_from = None
            self.wait(lambda: np.any(self._heard()[-RATE_HZ // 50 :]))
        elif self._silent_from is None:
            self.wait(
                lambda: len(heard := self._heard()) > end and not heard[-RATE_HZ // 6 :].any()
            )
            self._silent_from = len(self._heard())
        else:
            self.wait(lambda: len(self._heard()) > end)
            assert not self._heard()[self._silent_from :].any()


@pytest.mark.lasts(30)
@pytest.mark.soundcard
@pytest.mark.parametrize("seed", SEEDS)
def test_the_output_is_silent_whenever_it_must_be(seed, sound_server, open_window, qtbot, home):
    tone.leave_as_last_setup()
    with sound_server.witness() as heard:
        user = User(open_window, qtbot, heard, home, seed)
        cheap = [user.esc, user.esc_in_a_dialog, user.esc_in_a_list, user.open_a_bad_file]
        cheap += [user.the_same_fault_again, user.record_to_nowhere, user.attach_a_person]
        cheap += [user.start_and_stop_a_silent_test]
        actions = [*cheap, *cheap, user.kill_the_engine, user.restart_with_a_person]
        user.random.shuffle(actions)
        for action in actions:
            steps = [user.switch_on, action]
            if user.people:
                steps = [user.switch_on, action, user.take_the_sensors_off, *steps]
            for step in steps[: 3 if action == user.restart_with_a_person else None]:
                step()
                user.check()
        user.switch_on()
        user.check()
    assert len(user.seen) == 3
