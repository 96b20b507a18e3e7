"""Whether the motor moves the hand. A jammed one stalls, and is cut off as if it had arrived."""

import numpy as np

from emgbench.checks.prosthesis.driver import CLOSE, OPEN, ProsthesisDriver, UnclearError
from emgbench.checks.prosthesis.listener import LEAD_S
from emgbench.checks.prosthesis.sensor import stretches_s
from emgbench.checks.wording import prosthesis as words

_NUDGE_DRIVE = 2.0  # Times the threshold: under HIGH, and soon let go.
_NUDGES_S = 0.08, 0.16, 0.32
_SAME_CUT_OFF_S = 0.08  # A controller times every stall alike, to within this.


def check_it_moves(driver: ProsthesisDriver, opening_v_rms: float) -> None:
    """A hand that moves is closed again sooner after a nudge than after a whole travel."""
    if driver.returns_s is not None:  # Every run begins at neutral, however it was nudged.
        return
    for nudge_s in (*_NUDGES_S, None):
        cut_s, whole_s = _closing_runs_s(driver)
        if not cut_s or max(cut_s + whole_s) - min(cut_s) > _SAME_CUT_OFF_S:
            return
        if nudge_s is None:
            raise UnclearError(words.MAY_BE_JAMMED())
        hold_s = max(cut_s) + driver.start_s + 2 * LEAD_S
        driver.push(CLOSE, hold_s)
        driver.play(driver.emg(OPEN, _NUDGE_DRIVE * opening_v_rms, driver.start_s + nudge_s))
        driver.push(CLOSE, hold_s)


def _closing_runs_s(driver: ProsthesisDriver) -> tuple[list[float], list[float]]:
    """How long each closing drive ran the motor: those that were cut off, and the others."""
    cut_s, whole_s = list[float](), list[float]()
    for each in driver.tries:
        is_a_drive = each.channel == CLOSE and each.v_rms > driver.gestures[CLOSE].v_rms / 2
        if is_a_drive and each.is_step != driver.is_gentle:
            runs_s = stretches_s(driver.running([each.frames])) - LEAD_S
            for start_s, end_s in sorted(runs_s, key=np.ptp)[-1:]:
                (cut_s if end_s < each.signal_s else whole_s).append(end_s - start_s)
    return cut_s, whole_s
