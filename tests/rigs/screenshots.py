"""The manual's pictures, from the real window: python -m tests.rigs.screenshots RECORDING

RECORDING is the biceps file, at 1000 Hz. Run it on a display of 1366x768. With a folder after it,
the pictures go there in the light theme.
"""

import sys
from pathlib import Path

from PySide6.QtCore import QRect

from emgbench.devices.kit import Kit
from emgbench.reports.arm_wiring import arm_wiring_svg
from emgbench.reports.colours import THEMES
from emgbench.reports.wiring import wiring_svg
from emgbench.simulation.faults import Fault
from emgbench.simulation.room import ROOMS
from emgbench_ui.dialogs.connect import ConnectGuide
from emgbench_ui.dialogs.patient_dialog import PatientDialog
from emgbench_ui.dialogs.recording_dialog import RecordingDialog
from emgbench_ui.pages.page import Step
from tests.benchmarks.window import real_window, until, wait
from tests.rigs.hands import click, hurry, pick

IMAGES = Path(__file__).resolve().parents[2] / "docs" / "images"


def bench(page):
    wait(30)
    for is_on in (False, True):  # Then catch a contraction, so that there is a spectrum.
        until(lambda on=is_on: (page.readouts[0].state.text() == "above HIGH") == on)
    wait(0.6)


def check(page):
    page.instrument.adjust("electrode", room=ROOMS["lifelike"])
    for serial, faults in [("E-1041", ()), ("E-2177", (Fault.NARROW_BAND,))]:
        page.instrument.adjust("electrode", faults=faults)
        page.details.serial.setText(serial)
        click(page.go)
        until(lambda: page.go.text().startswith("Check"))


def sites(page):
    pick(page.arrangement, "Along both sides")
    click(page.start)
    hurry(page.instrument, until=lambda: page.session.routine is None)
    click(list(page.trials.buttons.values())[-1])
    wait(4)


def recordings(page):
    page.open_recording(Path(sys.argv[1]))
    until(lambda: page.findChild(RecordingDialog))
    page.findChild(RecordingDialog).rate.setText("1000")
    click(page.findChild(RecordingDialog).use)
    until(lambda: page.study)


def patient(page):
    pick(page.control.switch, "Co-contraction")
    click(page.control.advanced.switch)
    page.stage.stand_ins.sliders[1].setValue(33)
    until(lambda: page.stage.hand.pose.grip > 0.3)


def fitting(page):
    window = page.window()
    until(window.path_bar.new.isEnabled)
    click(window.path_bar.new)
    window.findChild(PatientDialog).identifier.setText("P-014")
    click(window.findChild(PatientDialog).save)
    click(page.myotest.start)
    hurry(page.instrument, until=lambda: page.myotest.myotest)


def prosthesis(page):
    page.window().show_step(Step.PROSTHESIS)
    page.details.serial.setText("H-3052")
    page.prosthesis.pace = 12
    click(page.go)
    until(lambda: page.report)


def patient_file(page):
    page.window().show_step(Step.DIALS)
    click(page.dials.start)
    hurry(page.instrument, until=lambda: "Not measured" not in page.dials.cards[0].advice.text())
    page.window().show_step(Step.FILE)


def connect(page):
    page.instrument.adjust("electrode", faults=())
    page.window().open_connect_guide()
    guide = page.window().findChild(ConnectGuide)
    click(guide.next)
    for picker in guide.devices.values():
        pick(picker, "None")
    click(guide.next)
    until(lambda: guide.connection)
    return guide


POSES = {
    bench: "Bench",
    check: "Check",
    fitting: "Fitting",
    sites: "Sites",
    recordings: "Recordings",
    patient: "Patient",
    prosthesis: "Check",
    patient_file: "Fitting",
    connect: "Bench",
}

if __name__ == "__main__":
    (IMAGES / "cheap-bench.svg").write_text(wiring_svg(Kit(), THEMES["light"]), "utf-8")
    (IMAGES / "arm-wiring.svg").write_text(arm_wiring_svg(THEMES["light"]), "utf-8")
    with real_window() as window:
        if sys.argv[2:]:
            window.switch_theme()
        for pose, name in POSES.items():
            shown = pose(window.show_page(name)) or window
            wait(0.2)
            picture = f"{pose.__name__.replace('_', '-')}.png"
            # The foot of a patient's file names this computer's own folder.
            part = QRect(0, 0, shown.width(), 460 if pose is patient_file else shown.height())
            shown.grab(part).save(str(Path(*sys.argv[2:] or [IMAGES], picture)))
