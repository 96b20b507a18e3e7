import numpy as np
import pytest

from emgbench.control.settings import ControlSettings
from emgbench.fitting.watch import Contact, Watch
from tests.rigs.person import Disturbed, Person, act, calibrated


def states_of(person, seconds):
    watch, states = Watch(person, [0, 1]), []
    for _ in range(round(seconds / 0.05)):
        watch.take(person.read(0.05))
        states.append(watch.states()[1])
    return states


@pytest.mark.parametrize("kind", ["hum", "phone", "lift-off"])
def test_an_artefact_on_a_resting_muscle_does_not_set_the_peak(kind):
    *_, last = states_of(Disturbed(kind, 1, (3, 6)), 9)
    assert last.peak < 20e-6  # It rests at 1.3 µV, and the artefact is about 1 mV.


class Humming(Person):
    def read(self, seconds):
        first, raw = self._position, super().read(seconds).raw
        times_s = np.arange(first, self._position)[:, np.newaxis] / self.rate_hz
        return self._signals(raw + 2e-4 * np.sin(2 * np.pi * 50 * times_s))


def test_hum_that_is_there_from_the_start_does_not_set_the_peak():
    *_, last = states_of(Humming(), 5)
    assert last.peak < 5e-6


def test_a_flat_channel_has_no_level():
    *_, last = states_of(Person(size_v=0.0), 3)
    assert (last.contact, last.level, last.peak) == (Contact.NO_SIGNAL, None, None)


def test_hum_that_comes_and_goes_leaves_the_hand_where_it_was():
    training = calibrated(ControlSettings(), person := Disturbed("hum", 1, (40, 44)))
    act(training, (0, 0, 1000 * (38 - person.seconds)))
    closures = act(training, *[(0, 0, 50)] * 180)
    assert np.array(closures)[[0, 90, -1]] == pytest.approx(closures[0], abs=0.02)


@pytest.mark.parametrize("kind", ["lift-off", "hum"])
def test_a_level_is_a_number_or_is_not_known_as_an_artefact_ends(kind):
    watch, levels = Watch(Disturbed(kind, 0, (2, 4)), [0]), []
    for _ in range(240):
        watch.follow(0.025)
        levels.append(watch.states()[0].level)
    known = [each for each in levels if each is not None]
    assert (len(known) > 50, np.isfinite(known).all()) == (True, True)
