import numpy as np
import pytest

from emgbench.devices.rig import Rig
from emgbench.devices.settings import RigSettings
from emgbench.engine.loop import FADE_SAMPLES, Loop, Plan
from emgbench.engine.monitor import RecentSamples
from emgbench.engine.output_state import Route
from emgbench.engine.ring import Ring
from emgbench.profiles.library import load_profile
from emgbench.setup import Setup


def virtual_loop(**rig):
    plan = Plan(Setup(rig=RigSettings(**rig)), load_profile("four-stage"))
    return Loop(Rig.open(plan.setup.rig, plan.profile, 50, 0.0), plan)


def test_the_loop_starts_muted_and_fades_both_ways():
    loop = virtual_loop()
    assert not loop.step(400).contacts_v.any()
    loop.set_output(Route.BENCH)
    rising = loop.step(40_000).contacts_v[:, 0]
    assert np.abs(rising[:4]).max() < 2e-6
    assert rising.std() == pytest.approx(50e-6, rel=0.03)
    loop.set_output(Route.OFF)
    assert loop.step(FADE_SAMPLES).contacts_v.any()
    assert not loop.step(400).contacts_v.any()


def test_what_exceeds_full_scale_is_clipped_and_counted():
    loop = virtual_loop(full_scale_v=50e-6)
    loop.set_output(Route.BENCH)
    contacts_v = loop.step(40_000).contacts_v
    assert np.abs(contacts_v).max() == 50e-6
    assert loop.clipped_samples / contacts_v.size == pytest.approx(
        0.317, abs=0.02
    )  # Beyond 1 sigma.


def test_a_reader_of_the_ring_gets_every_row_once():
    ring, got, position = Ring(100, 1), [], 0
    for block in np.array_split(np.arange(1000.0)[:, None], 31):
        ring.write(block)
        rows, position = ring.read(position)
        got += rows[:, 0].tolist()
    assert got == list(range(1000))


def test_a_trace_ends_at_the_present():
    ring = Ring(80_000, 2)
    history = RecentSamples(ring, seconds=2)
    for start in range(0, 30_003, 10_001):
        ring.write(np.arange(start, start + 10_001.0)[:, None] * [1, -1])
        history.pull()
    times_s, (values, opposite) = history.trace(2, 100)
    assert values[::2] == pytest.approx(-opposite[1::2])
    assert values[::2] == pytest.approx(30_003 + times_s[::2] * 4000)
    assert (times_s[0], times_s[-1]) == pytest.approx((-2, 0), abs=0.05)


@pytest.mark.parametrize("before", [Route.OFF, Route.BENCH])
def test_nothing_of_the_bench_is_heard_as_a_test_starts_or_ends(before):
    loop = virtual_loop()
    loop.set_output(before)
    loop.step(400)
    loop.set_output(Route.TEST)
    if before == Route.BENCH:
        loop.step(FADE_SAMPLES)
    assert not loop.step(400).contacts_v.any()
    loop.set_output(Route.OFF)
    assert not loop.step(400).contacts_v.any()


def test_one_tests_signal_never_reaches_the_next():
    loop = virtual_loop()
    loop.set_output(Route.TEST)
    loop.set_test_signal(Setup().stimulus)
    assert loop.step(400).contacts_v.any()
    for route in (Route.OFF, Route.TEST):
        loop.set_output(route)
    assert not loop.step(400).contacts_v.any()
