"""docs/fitting.md: never onto a person. An independent recorder is the witness."""

import numpy as np
import pytest

from tests.journeys.workplace import on, wait_for_devices
from tests.rigs import command
from tests.rigs.sound_server import RATE_HZ


def choose_signals(user, origin, page="Demonstration"):
    user.click(f"Page: {page}")
    user.click(f"Signals: {origin}")


def drive_the_card(user):
    user.choose("Out", "pulse")
    wait_for_devices(user)


@pytest.mark.soundcard
@pytest.mark.lasts(15)
def test_a_live_page_silences_commands_and_a_second_copy_which_cannot_lift_it(sound_server, user):
    second = user.starts_another_copy()
    drive_the_card(second)
    with sound_server.witness() as heard:
        second.click("OUTPUT OFF")
        second.waits_until(lambda: np.count_nonzero(heard()) > 0, "the signal")
        choose_signals(user, "Live")
        locked_at = len(heard())
        second.sees("LOCKED OFF")
        for origin in ("Live", "Simulated"):
            choose_signals(second, origin)
        second.expects("locked off")
        second.click("LOCKED OFF")
        second.click("The sensors are off")
        second.sees("another emgbench window")
        playing = command.spawn("play", "--device", "pulse")
        user.waits_until(lambda: playing.poll() is not None, "the command to end", 60)
        assert command.finish(playing).status == 3
        assert not heard()[locked_at + RATE_HZ // 4 :].any()
        assert second.can_click("The sensors are off")
        choose_signals(user, "Simulated")
        second.sees("OUTPUT OFF")
        assert not second.can_click("The sensors are off")
        second.click("OUTPUT OFF")
        second.waits_until(lambda: np.any(heard()[-RATE_HZ // 10 :]), "the signal again")


@pytest.mark.soundcard
@pytest.mark.lasts(10)
def test_sound_never_reaches_the_card_that_drove_the_fixture(sound_server, user):
    drive_the_card(user)
    choose_signals(user, "Live")
    user.choose("Out", "Virtual")
    user.expects("drives the fixture")
    with sound_server.witness() as heard:
        for _ in range(2):
            user.click("Sound")
            user.sees("sound never goes through that")
            assert not user.find("Sound").isChecked()
            assert not user.can_click("Name the speakers")
            user.waits(0.5)
            user.restarts()
            user.click("Page: Demonstration")
        assert not heard().any()


@pytest.mark.soundcard
@pytest.mark.lasts(6)
def test_a_lock_left_by_the_last_release_holds_until_the_sensors_are_off(
    sound_server, start_user, home
):
    (home / "sensors-on-a-person").mkdir(parents=True)
    (home / "sensors-on-a-person" / "Sites.lock").touch()
    user = start_user()
    drive_the_card(user)
    user.restarts()
    user.expects("locked off")
    user.click("LOCKED OFF")
    user.click("The sensors are off")
    user.click("OUTPUT OFF")
    user.sees("OUTPUT ON")
    assert command.run("unlock").status == 0


@on(board=8)
def test_the_servo_goes_limp_after_an_error(workplace):
    user, board = workplace.sit_down(), workplace.board
    user.click("Page: Demonstration")
    user.click("A servo on the board")
    user.waits_until(
        lambda: min(board.ticks["servo_cycles"][-50:], default=0), "the servo's pulses"
    )
    user.expects("gone.json")
    user.menu("File", "Open setup", file=user.folder / "gone.json")
    user.waits_until(lambda: not board.ticks["servo_cycles"][-500:].any(), "the servo to go limp")
    assert not user.find("A servo on the board").isChecked()
