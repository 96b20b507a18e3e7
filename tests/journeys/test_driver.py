"""A journey is only worth its passing if each way of going wrong fails it."""

import pytest
from PySide6.QtCore import QTimer


def test_a_journey_fails_on_a_dead_end_a_banner_or_an_exception(user):
    user.sees("Have you a real one to test?")
    with pytest.raises(pytest.fail.Exception, match=r"(?s)'Eureka'.*On the screen.*OUTPUT ON"):
        user.sees("Eureka", within_s=0.1)
    with pytest.raises(pytest.fail.Exception, match="A file dialog opened"):
        user.menu("File", "Save setup")
    user.click("Advanced")
    with pytest.raises(pytest.fail.Exception, match=r"A banner said: .*must be below"):
        user.type("ON", "2 V")
    user.expects("must be below")
    user.type("ON", "3 V")

    user.expects("ZeroDivisionError")
    QTimer.singleShot(0, lambda: 1 / 0)
    with pytest.raises(pytest.fail.Exception, match=r"(?s)Logged: .*ZeroDivisionError"):
        user.waits(0.1)


def test_the_user_answers_questions_and_works_two_copies(user):
    user.choose("Simulated faults", "Too much noise")
    user.sees("1 fault")
    user.restarts()
    user.sees("Your last setup is back")
    second = user.starts_another_copy()
    second.sees("already running")
    second.expects("no-such-port")
    second.choose("In", "Printed numbers on another port", answer=user.folder / "no-such-port")
    second.sees("Not connected")
    second.quits()
    assert "1 fault" in user.reads("Simulated faults")
    user.click("OUTPUT")
    user.sees("OUTPUT ON")
    user.menu("Devices", "Device settings")
    user.press("Esc")
    user.sees("OUTPUT OFF")
