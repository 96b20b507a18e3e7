"""docs/records.md."""

import pytest
from PySide6.QtGui import QImage

from tests.journeys.patients import go_to, mark_of, new_patient, open_patient, show_list
from tests.rigs.earlier_release import document, export, leave, leave_whole_file, traces_in
from tests.rigs.pdf import text_of_pdf
from tests.rigs.records import filed


def identifiers(user):
    user.waits_until(lambda: user.can_click("New patient"), "the list")
    rows = user.find("Patients", suits=lambda each: hasattr(each, "header"))
    return [rows.topLevelItem(n).text(0) for n in range(rows.topLevelItemCount())]


def delete(user):
    user.click("Delete")
    user.click("Delete")
    user.waits_until(lambda: "Deleting" not in user.reads(), "the deletion")


@pytest.mark.lasts(5)
def test_the_last_releases_records_are_found_corrected_and_printed(start_user, home):
    leave_whole_file(home, "P-014", "<i>Müller</i>")
    leave(home, "myotest", "P-014", simulated=True, control="none", date="2026-03-09T10:00:00")
    leave(home, "myotest", "", control="none")
    leave(home, "patient", "P-015")
    user = start_user()
    assert user.find("Page: Bench").isChecked()
    show_list(user)
    assert set(identifiers(user)) == {"Practice patient", "No patient", "P-014", "P-015"}
    user.type("Find a patient", "muller", enter=True)
    user.sees("Simulated: No myoelectric control", under="Visits")
    assert mark_of(user, "Myotest") == "✓"
    user.click_row("Visits", "Prosthesis", twice=True)
    user.sees("Opening threshold")
    user.click("Close")

    user.type("Notes of this visit", "=Tires early")
    user.click("Change")
    user.type("Hand: model", "A light hand")
    user.click("Save")
    user.click("Edit")
    user.type("Identifier", "P-015")
    user.click("Save")
    user.sees("has that identifier already")
    user.type("Identifier", "P-114")
    user.click("Save")
    logo = QImage(3000, 500, QImage.Format.Format_RGB32)
    logo.fill(0x336699)
    logo.save(str(user.folder / "logo.jpg"))
    user.menu("File", "Clinic")
    user.type("Name", "<b>A clinic")
    user.click("Choose a logo", file=user.folder / "logo.jpg")
    user.click("Save")
    for suffix in ("pdf", "html"):
        user.click("Fitting sheet", file=user.folder / f"sheet.{suffix}")
    text = text_of_pdf(user.folder / "sheet.pdf")
    wanted = ("<b>A clinic", "P-114, <i>Müller</i>", "A light hand", "=Tires early", "Two-site")
    assert [words for words in wanted if words not in text] == []
    assert "imulated" not in text
    assert "data:image/png" in (user.folder / "sheet.html").read_text("utf-8")

    user.click_row("Visits", "Targets")
    user.click("Remove")
    assert "Targets" not in user.reads("Visits")
    user.click("Undo")
    user.sees("It is back in the file.")
    user.sees("Targets", under="Visits")
    open_patient(user, "No patient")
    user.click_row("Visits", "Myotest")
    user.click("Move to")
    user.click_row("Patients", "P-015")
    user.click("Move")
    open_patient(user, "P-015")
    go_to(user, "Myotest")
    user.sees("No myoelectric control suits")
    assert mark_of(user, "Myotest") == "✕"


@pytest.mark.lasts(5)
def test_a_file_is_exported_backed_up_deleted_and_brought_back_either_way(start_user, home):
    leave_whole_file(home, "Zq-77", "Xylander")
    user = start_user()
    open_patient(user, "Zq-77")
    visits = user.reads("Visits")
    (user.folder / "Xylander").mkdir()
    user.menu("File", "Back up", file=user.folder / "backup.zip")
    user.sees("1 patient and 8 results")
    user.click("Export", file=user.folder / "Xylander" / "moved.zip")
    user.sees("not encrypted.")
    for action, name in [("Import", "Xylander/moved.zip"), ("Restore", "backup.zip")]:
        delete(user)
        assert identifiers(user) == ["Practice patient"]
        assert traces_in(home, "Zq-77", "Xylander") == []
        user.click(action, file=user.folder / name)
        user.sees("8 results")
        open_patient(user, "Zq-77")
        assert user.reads("Visits") == visits


def test_an_import_asks_about_a_namesake(user):
    new_patient(user, "1")
    user.expects("The export describes them as 1, no name; left")
    for number, (answer, counts) in enumerate([("Another person", [0, 1]), ("The same", [1, 1])]):
        records = document("patient", "1"), document("score", "1", source=str(number))
        show_list(user)
        user.click("Import", file=export(user.folder / "old.zip", *records))
        user.sees("Is this the same person?")
        user.click("Import")
        user.sees("Say whether")
        user.click(answer)
        user.click("Import")
        user.sees("Tracking", under="Visits")
        assert [len(filed(identifier)) for identifier in ("1", "1 (2)")] == counts


def test_two_copies_see_each_others_patients_and_cannot_both_create_one(user):
    second = user.starts_another_copy()
    show_list(second)
    new_patient(user, "9", "First")
    second.waits_until(lambda: "9" in identifiers(second), "the other copy's patient")
    new_patient(second, "9", "Second")
    second.sees("9, First has that identifier already")
