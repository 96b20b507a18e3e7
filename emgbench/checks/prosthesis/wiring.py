"""Errors of the bench's wiring and level, which must not be blamed on the prosthesis."""

import msgspec

from emgbench.checks.prosthesis.driver import ProsthesisDriver, emg
from emgbench.checks.prosthesis.first_movement import Stuck
from emgbench.checks.results import Mark, Result
from emgbench.checks.wording import joined
from emgbench.checks.wording import prosthesis as words
from emgbench.checks.wording.bench import MEASURE_THE_CARD
from emgbench.devices.doubt import Doubt
from emgbench.devices.interface import OutputInfo
from emgbench.simulation.faults import Fault
from emgbench.storage.sentences import Sentence

_BELOW_THRESHOLD = 0.7  # Of the threshold: one such signal moves nothing, and two summed do.
_ALIKE = 1.5  # Shared signals give equal thresholds, to within two searches' steps.


def shares_signals(driver: ProsthesisDriver, thresholds_v: list[float]) -> bool:
    """Without a return wire each electrode sees left minus right, so opposite signals add up."""
    if driver.rig.output.has_common_mode or max(thresholds_v) > _ALIKE * min(thresholds_v):
        return False
    left_v, right_v = (
        emg(way, _BELOW_THRESHOLD * min(thresholds_v), driver.try_s) for way in range(2)
    )
    return any(driver.answer(way, left_v - right_v) for way in range(2))


def doubts_about(stuck: Stuck, output: OutputInfo) -> list[Sentence]:
    """How the bench may have kept the prosthesis from working. Empty if it cannot have."""
    doubts = []
    if stuck.rests_on_signals and not output.has_common_mode:
        doubts.append(words.MAY_SHARE_SIGNALS())
    if stuck.fault == Fault.NO_MOVEMENT and not output.scale.doubt.is_known:
        doubts.append(joined(words.TURN_THE_CARD_UP(), MEASURE_THE_CARD()))
    return [stuck.evidence, *doubts] if doubts else []


def against_a_threshold(result: Result, doubt: Doubt) -> Result:
    """Marks a patient's level undecided if the bench's volt error could change its mark."""
    value, low, high = result.value or 0.0, result.low, result.high
    if result.mark == Mark.FAIL:
        is_sure = doubt.is_known and not (
            value >= (low or 0.0) * doubt.least and (high is None or value <= high * doubt.most)
        )
    else:
        is_sure = doubt.is_known or (
            value >= (low or 0.0) * doubt.most and (high is None or value <= high * doubt.least)
        )
    return result if is_sure else msgspec.structs.replace(result, mark=Mark.UNDECIDED)
