import numpy as np
import pytest

from emgbench.checks.capture import Capture
from emgbench.devices.calibration import VoltScale
from emgbench.devices.interface import InputInfo, OutputInfo
from emgbench.devices.rig import RigInfo
from emgbench.procedures.loopback import loop_back


class Wires:
    info = RigInfo(
        OutputInfo("", False, VoltScale(20e-3)),
        InputInfo("", False, VoltScale(1.0), noise_v_rms=1e-4),
    )

    def __init__(self, effect):
        self._effect = effect

    def play(self, contacts_v):
        heard_v = self._effect(np.roll(contacts_v[:, :2], 900, axis=0) / 20e-3)
        return Capture(heard_v + np.random.default_rng(0).normal(0, 1e-4, heard_v.shape))


@pytest.mark.parametrize(
    ("effect", "word"),
    [
        (lambda v: v[:, ::-1], "swapped"),
        (lambda v: v + 0.1 * v[:, ::-1], "mixed"),
        (lambda v: (v + v[:, ::-1]) / 2, "mixed"),
        (lambda v: v * (v.std() > 0.01), "gated"),
        (lambda v: v.clip(-0.5, 0.5), "clipped"),
        (lambda v: v * [1, 0], "Nothing comes back from minus"),
    ],
)
def test_each_defect_is_named_alone(effect, word):
    (problem,) = loop_back(Wires(effect), 0).problems
    assert word in problem


def test_good_wires_give_their_balance():
    result = loop_back(Wires(lambda v: v * [1.0, 0.992]), 0)
    assert (result.problems, result.imbalance) == ([], pytest.approx(0.008, abs=2e-4))
