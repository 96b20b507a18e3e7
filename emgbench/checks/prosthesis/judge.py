"""From a prosthesis's figures to marks, findings and sentences."""

from typing import Annotated

from emgbench.analysis.levels import MuscleLevels
from emgbench.checks.prosthesis.figures import MOVEMENTS, Movement
from emgbench.checks.results import Mark, Result
from emgbench.parameters import Parameter, Settings
from emgbench.simulation.faults import Fault
from emgbench.units import format_volts

MOST_DELAY = Parameter("Longest delay", "ms", 20, 2000, 300)
MOST_TRAVEL = Parameter("Longest travel", "s", 0.2, 4.5, 2.5)
LEAST_SPARE = Parameter("Patient's level over the threshold", "×", 1, 10, 1.5)
_NARROWLY = 1.1


class Limits(Settings, frozen=True):
    most_delay_ms: Annotated[float, MOST_DELAY] = MOST_DELAY.default
    most_travel_s: Annotated[float, MOST_TRAVEL] = MOST_TRAVEL.default
    least_spare: Annotated[float, LEAST_SPARE] = LEAST_SPARE.default


def held_to(
    key: str, title: str, unit: str, value: float, low: float | None = None,
    high: float | None = None,
) -> Result:  # fmt: skip
    room = min(value / low if low else 9.0, high / value if high and value else 9.0)
    mark = Mark.FAIL if room < 1 else Mark.MARGINAL if room < _NARROWLY else Mark.PASS
    return Result(key, title, unit, value, "", low, high, mark=mark if low or high else Mark.NONE)


def results_of(
    way: int, movement: Movement, muscle: MuscleLevels | None, limits: Limits
) -> list[tuple[Result, Fault, str]]:
    """Each with the fault that it shows if it fails, and the evidence for that."""
    key, name, found = ("open", "close")[way], MOVEMENTS[way], []
    for field, title, unit, high in [
        ("threshold_v_rms", "threshold", "Vrms", None),
        ("delay_ms", "delay", "ms", limits.most_delay_ms),
        ("travel_s", "travel", "s", limits.most_travel_s),
    ]:
        if (value := getattr(movement, field)) is not None:
            result = held_to(f"{key}_{field}", f"{name} {title}", unit, value, high=high)
            found.append((result, Fault.SLOW, result.evidence))
    if not (muscle and (threshold_v := movement.threshold_v_rms)):
        return found
    sentence, whose = sentence_for(way, threshold_v, muscle, limits), f"{name} muscle"
    if (active_v := muscle.active_v_rms) is not None:
        low = limits.least_spare * threshold_v
        result = held_to(f"{key}_active_v_rms", f"{whose}, active", "Vrms", active_v, low)
        found.append((result, Fault.PATIENT_TOO_WEAK, sentence))
    if (rest_v := muscle.rest_v_rms) is not None:
        result = held_to(f"{key}_rest_v_rms", f"{whose}, at rest", "Vrms", rest_v, high=threshold_v)
        found.append((result, Fault.PATIENT_REST_TOO_HIGH, sentence))
    return found


def sentence_for(way: int, threshold_v_rms: float, muscle: MuscleLevels, limits: Limits) -> str:
    def rounded(v_rms: float) -> str:
        return format_volts(v_rms, digits=2)

    name, rest_v, active_v = MOVEMENTS[way], muscle.rest_v_rms or 0.0, muscle.active_v_rms or 0.0
    facts = f"{name} needs {rounded(threshold_v_rms)} and this patient holds {rounded(active_v)}"
    is_weak, electrode = (
        active_v < limits.least_spare * threshold_v_rms,
        f"{name.lower()} electrode",
    )
    if is_weak or rest_v >= threshold_v_rms:
        if active_v < limits.least_spare * rest_v:
            return f"{facts}, but rests at {rounded(rest_v)}. No setting suits: find a better site."
        if is_weak:
            return f"{facts}. Turn the {electrode} up."
        return f"{facts}, but rests at {rounded(rest_v)}. Turn the {electrode} down."
    if (other_v := muscle.antagonist_v_rms or 0.0) >= threshold_v_rms:
        return f"{facts}, but the other movement gives {rounded(other_v)} here, which turns it on."
    return f"{facts}: {active_v / threshold_v_rms:.1f} times as much."
