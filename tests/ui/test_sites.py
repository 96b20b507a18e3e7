import numpy as np
import pytest

from emgbench.fitting.survey import EXTENSIONS, FLEXIONS, TASKS
from emgbench.records.surveys import SURVEYS
from emgbench_ui.dialogs.recording_dialog import RecordingDialog
from emgbench_ui.pages.patients.sites.page import SitesPage
from tests.rigs.hands import click, hurry, new_patient, pick, type_into
from tests.rigs.pdf import text_of_pdf


@pytest.fixture
def page(window):
    return window.page(SitesPage)


def run_trials(page, button):
    click(button)
    hurry(page.instrument, until=lambda: page.session.routine is None)


def test_a_guided_survey_is_ranked_kept_printed_and_opened_again(
    window, page, answer_file_dialog, tmp_path
):
    new_patient(window, "<b>A & B</b>")
    click(window.page(SitesPage).advanced.switch)
    pick(page.arm.flaw, "Site 1 dead")
    click(page.start)
    assert (page.prompt.text(), page.detail.text()) == ("Get ready: rest", "In 3 s")
    hurry(page.instrument, until=lambda: page.prompt.text() == "Bend the wrist in, strongly")
    hurry(page.instrument, until=lambda: page.detail.text() == "Hold for 1 s")
    assert page.bars.forces[2] == max(page.bars.forces)
    hurry(page.instrument, until=lambda: page.session.routine is None)
    assert page.results.headline.text() == "Flexor at site 3, extensor at site 6"
    assert "Site 1 is dead" in page.results.flags.text()

    before = dict(page.session.trials)
    run_trials(page, page.trials.buttons[FLEXIONS[1]])
    assert [task for task in TASKS if page.session.trials[task] != before[task]] == [FLEXIONS[1]]

    answer_file_dialog(tmp_path / "sites.pdf")
    click(page.file.report)
    text = text_of_pdf(tmp_path / "sites.pdf")
    assert all(words in text for words in ("<b>A & B</b>", "simulated", "extensor at site 6"))
    ((path, kept),) = SURVEYS.load_all()[0].items()
    assert kept == page.file.survey
    click(page.again)
    assert page.file.survey is None
    window.open_file(path)
    assert page.file.survey == kept
    click(page.again)
    page.file.earlier.aboutToShow.emit()
    page.file.earlier.actions()[0].trigger()
    assert page.file.survey == kept


def test_the_next_patients_name_and_trials_leave_the_last_survey_alone(window, page):
    for name in ("Case 1", "Case 2"):
        new_patient(window, name)
        run_trials(window.page(SitesPage), page.start)
    assert sorted(s.patient for s in SURVEYS.load_all()[0].values()) == ["Case 1", "Case 2"]


def test_co_contraction_gives_no_pair(page):
    click(page.advanced.switch)
    type_into(page.arm.co_contraction, "100")
    for task in (FLEXIONS[2], EXTENSIONS[2]):
        run_trials(page, page.trials.buttons[task])
    assert page.results.headline.text().startswith("No pair")


def test_two_electrodes_are_tried_in_one_position_after_another(page):
    pick(page.arrangement, "Two electrodes")
    for _ in range(4):
        for task in (FLEXIONS[2], EXTENSIONS[2]):
            run_trials(page, page.trials.buttons[task])
        click(page.move_on)
    assert page.results.headline.text() == "Flexor at site 5, extensor at site 6"
    assert len(page.results.pairs.table.rows) == 4


def test_the_real_forearm_is_ranked_from_its_marked_parts(qtbot, page, recordings):
    page.source_panel.open_recording(recordings / "forearm8_uci_gestures.txt")
    qtbot.waitUntil(lambda: page.findChild(RecordingDialog) is not None, timeout=30_000)
    click(page.findChild(RecordingDialog).use)
    for task, part in ((FLEXIONS[1], "class 3"), (EXTENSIONS[1], "class 4")):
        click(page.trials.buttons[task])
        next(a for a in page.trials.menu.actions() if a.text().startswith(part)).trigger()
        page.trials.menu.hide()
    assert page.results.headline.text() == "Flexor at site 1, extensor at site 5"


def test_stopping_a_second_position_early_leaves_the_first_as_it_was(page):
    pick(page.arrangement, "Two electrodes")
    run_trials(page, page.start)
    first = page.file.survey
    click(page.move_on)
    for task in (FLEXIONS[0], EXTENSIONS[0]):
        run_trials(page, page.trials.buttons[task])
    assert list(SURVEYS.load_all()[0].values()) == [first]
    assert (page.prompt.text(), page.move_on.isEnabled()) == (
        "This position is not finished",
        False,
    )
    run_trials(page, page.start)
    assert [len(site.flexion) for site in page.file.survey.sites] == [3] * 4


def test_each_effort_can_come_from_its_own_file_and_gets_microvolts(
    qtbot, page, answer_file_dialog, tmp_path
):
    def accept():
        qtbot.waitUntil(lambda: any(d.isVisible() for d in page.findChildren(RecordingDialog)))
        click(next(d for d in page.findChildren(RecordingDialog) if d.isVisible()).use)

    noise = np.random.default_rng(0).standard_normal((2000, 2))
    for name, sizes_mv in [("flex", (80, 8)), ("extend", (5, 50))]:
        np.savetxt(tmp_path / f"{name}.txt", noise * sizes_mv, header="Rate: 1000 Hz\nUnit: mV")
    page.source_panel.open_recording(tmp_path / "flex.txt")
    accept()
    page.gain.field.setText("1000")
    for task, name in [(FLEXIONS[1], "flex"), (EXTENSIONS[1], "extend")]:
        answer_file_dialog(tmp_path / f"{name}.txt")
        click(page.trials.buttons[task])
        page.trials.menu.hide()
        page.trials.menu.actions()[0].trigger()
        accept()
    assert page.results.pairs.table.rows[0].cells[1:5] == ("1", "80 µV", "2", "50 µV")
