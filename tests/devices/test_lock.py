"""No command reaches a hardware output while a person may be attached. `parec` is the witness."""

import subprocess
import sys

import numpy as np
import pytest

from emgbench.storage.person_marks import OwnMarks, marked_pages
from tests.rigs import command
from tests.rigs.screen import until
from tests.rigs.sound_server import RATE_HZ

COMMANDS = [("play", "--seconds", 60), ("check",), ("prosthesis",)]


@pytest.fixture
def marks():
    made = OwnMarks()
    yield made
    made.abandon()


@pytest.fixture
def left_by_the_last_release(home):
    (home / "sensors-on-a-person").mkdir(parents=True)
    (home / "sensors-on-a-person" / "Patient.lock").touch()


@pytest.mark.soundcard
@pytest.mark.usefixtures("left_by_the_last_release")
def test_every_command_is_refused_and_says_how_to_lift_the_lock(sound_server):
    with sound_server.witness() as heard:
        results = [command.run_apart(*each, "--device", "pulse", "--json") for each in COMMANDS]
        assert not heard().any()
    for result in results:
        assert (result.status, "emgbench unlock" in result.json["error"]) == (3, True)
    assert command.run("play", "--seconds", 0.1).status == 0
    assert command.run("unlock", "--json").json == {"locked": False}
    assert not marked_pages()


@pytest.mark.soundcard
@pytest.mark.parametrize("arguments", COMMANDS[:2], ids=lambda arguments: arguments[0])
def test_a_command_that_is_playing_is_stopped(sound_server, marks, arguments):
    with sound_server.witness() as heard:
        process = command.spawn(*arguments, "--device", "pulse")
        until(lambda: np.count_nonzero(heard()) > 0)
        marks.mark("Sites")
        locked_at = len(heard())
        result = command.finish(process)
    assert (result.status, "locked off" in result.err) == (3, True)
    assert np.flatnonzero(heard().any(axis=1))[-1] < locked_at + 0.4 * RATE_HZ


@pytest.mark.board
def test_the_board_is_stopped_too(plug_in_board, marks):
    board = plug_in_board()
    process = command.spawn("play", "--port", board.port, "--seconds", 60)
    until(lambda: np.count_nonzero(board.levels) > 0)
    marks.mark("Sites")
    assert command.finish(process).status == 3
    assert command.run("check", "--port", board.port).status == 3
    assert not board.levels[-1].any()


def test_only_its_owner_removes_a_mark_while_it_runs(marks):
    marks.mark("Patient")
    other = OwnMarks()
    other.adopt_abandoned()
    other.mark("Patient")
    other.unmark("Patient")
    other.abandon()
    assert (command.run("unlock").status, marked_pages()) == (3, {"Patient"})
    marks.unmark("Patient")
    assert not marked_pages()


def test_the_mark_of_a_copy_that_crashed_holds_until_the_next_one_lifts_it(marks):
    program = "import os, emgbench.storage.person_marks as m; own = m.OwnMarks(); own.mark('Sites')"
    subprocess.run([sys.executable, "-c", f"{program}; os._exit(0)"], check=True)
    assert marked_pages() == {"Sites"}
    marks.adopt_abandoned()
    assert (marks.pages, command.run("unlock").status) == ({"Sites"}, 3)
    marks.unmark("Sites")
    assert not marked_pages()
