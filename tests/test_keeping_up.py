"""The suite's own way of telling a slow machine from a broken product."""

import dataclasses
import math
import os
import re
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import psutil
import pytest

from tests.rigs.keeping_up import Limits, Watch
from tests.rigs.second_chances import MOST_TRIES

NO_LIMITS = Limits(math.inf, math.inf, math.inf)
CONFTEST = """
from types import SimpleNamespace
from tests.rigs.second_chances import SecondChances

def pytest_configure(config):
    def take_lapses():
        lapses, config.lapses = config.lapses, []
        return lapses

    config.lapses = []
    config.addinivalue_line("markers", "real_time")
    watch = SimpleNamespace(take_lapses=take_lapses, close=lambda: None)
    config.pluginmanager.register(SecondChances(lambda: watch))
"""
TESTS = """
import time
from pathlib import Path
import pytest

@pytest.fixture
def tries(request):
    path = Path(request.node.name + ".tries")
    with path.open("a") as file:
        file.write("x")
    return len(path.read_text())

@pytest.fixture
def fall_behind(request):
    return lambda: request.config.lapses.append("it dozed")

@pytest.mark.real_time
@pytest.mark.timeout(3)
def test_unlucky(tries, fall_behind):
    fall_behind()
    time.sleep(1.6)
    assert tries == 2

@pytest.mark.real_time
def test_broken_after_a_lapse_in_another_test(tries):
    assert False

@pytest.mark.real_time
def test_hopeless(tries, fall_behind):
    fall_behind()
    assert False

def test_not_in_real_time(tries, fall_behind):
    fall_behind()
    assert False
"""
CROWD = """
@pytest.mark.real_time
def test_needs_the_machine_to_itself(tries, fall_behind):
    fall_behind()
    for _ in range(20 * (tries > 2)):
        time.sleep(0.02)
        assert not list(Path().glob("*.busy"))
    assert tries > 2

@pytest.mark.parametrize("n", range(8))
def test_crowd(n):
    Path(f"{n}.busy").touch()
    time.sleep(0.2)
    Path(f"{n}.busy").unlink()
"""


def run_suite(folder, tests, *options):
    (folder / "conftest.py").write_text(CONFTEST)
    (folder / "pytest.ini").write_text("")
    (folder / "test_it.py").write_text(tests)
    environment = {name: value for name, value in os.environ.items() if "PYTEST" not in name}
    environment |= {"PYTHONPATH": str(Path(__file__).parents[1])}
    environment |= {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    command = [sys.executable, "-m", "pytest", "-p", "timeout", "--basetemp=temp", *options]
    ended = subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, text=True, check=False
    )
    return ended, {path.stem: len(path.read_text()) for path in folder.glob("*.tries")}


@pytest.mark.real_time
def test_only_a_real_time_failure_during_a_lapse_is_tried_again_and_not_for_ever(tmp_path):
    ended, tries = run_suite(tmp_path, TESTS)
    assert tries == {
        "test_unlucky": 2,
        "test_broken_after_a_lapse_in_another_test": 1,
        "test_hopeless": MOST_TRIES,
        "test_not_in_real_time": 1,
    }
    assert ended.returncode == 1
    assert f"3 failed, 1 passed, {MOST_TRIES} rerun" in ended.stdout
    assert re.search(r"did not keep up =+\ntest_it.py::test_unlucky: it dozed", ended.stdout)
    assert "It kept up." in ended.stdout


@pytest.mark.skipif(sys.platform == "win32", reason="needs flock")
def test_the_other_workers_wait_during_a_third_try(tmp_path):
    ended, tries = run_suite(tmp_path, TESTS + CROWD, "-p", "xdist", "-n2", "-k", "itself or crowd")
    assert (ended.returncode, tries) == (0, {"test_needs_the_machine_to_itself": 3}), ended.stdout
    assert "9 passed, 2 rerun" in ended.stdout


def hold_up(process, seconds):
    psutil.Process(process.pid).suspend()
    time.sleep(seconds)
    psutil.Process(process.pid).resume()


@pytest.mark.real_time
def test_a_hold_up_is_noticed_once():
    with closing(Watch(dataclasses.replace(NO_LIMITS, late_s=0.3))) as watch:
        watch.take_lapses()
        hold_up(watch.process, 0.5)
        (lapse,) = watch.take_lapses()
        assert "ms late" in lapse
        time.sleep(0.1)
        assert watch.take_lapses() == []


@pytest.mark.real_time
def test_a_queue_for_the_cores_is_noticed(tmp_path):
    pressure = tmp_path / "cpu"
    with closing(Watch(dataclasses.replace(NO_LIMITS, waiting_share=0.5), pressure)) as watch:
        watch.take_lapses()
        time.sleep(0.7)
        assert watch.take_lapses() == []
        pressure.write_text("some avg10=0.00 avg60=0.00 avg300=0.00 total=450000\n")
        time.sleep(0.7)
        assert ["waited for a core" in lapse for lapse in watch.take_lapses()] == [True]


@pytest.mark.board
def test_a_board_simulator_that_loses_time_is_noticed(plug_in_board):
    board = plug_in_board()
    with closing(Watch(dataclasses.replace(NO_LIMITS, lost_s=0.5))) as watch:
        while not len(board.ticks):
            time.sleep(0.02)
        watch.take_lapses()
        hold_up(board.process, 1)
        time.sleep(0.3)
        assert ["simulator lost" in lapse for lapse in watch.take_lapses()] == [True]
