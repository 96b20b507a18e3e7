"""What to do with an electrode's dial, in words."""

from emgbench.analysis.artefacts.wording import NAMES, REMEDIES
from emgbench.fitting.steps import DialDoubt
from emgbench.records.dials import WHOLE_RANGE, Advice, Dial, DialSetting
from emgbench.units import format_number, format_volts

_ADVICE = {
    Advice.WAIT: ("Not sure yet", "muted"),
    Advice.UP: ("▲ Turn up", "warning"),
    Advice.DOWN: ("▼ Turn down", "warning"),
    Advice.GOOD: ("✓ Good", "good"),
    Advice.IMPOSSIBLE: ("✕ No setting does both", "bad"),
    Advice.TOO_WEAK: ("✕ Too weak for any setting", "bad"),
    Advice.HIDDEN: ("? Not measured", "warning"),
    Advice.SWAPPED: ("? The electrodes seem swapped", "warning"),
    Advice.UNUSED: ("Not used", "muted"),
}
_TYPE_FIRST = " For a position to try, type where it stands before you turn it."
DOUBTS = {
    DialDoubt.TURNED: (
        "A prosthesis test did not pass after the dials were set, so they may have been turned."
    ),
    DialDoubt.OTHER_MUSCLES: "They were set for other muscles than a later myotest calls for.",
}


def electrode_name(muscle: int, *, is_single: bool, is_above_elbow: bool) -> str:
    if is_above_elbow or is_single:
        return (
            f"{(('Extensor', 'Flexor'), ('Triceps', 'Biceps'))[is_above_elbow][muscle]} electrode"
        )
    return ("Opening electrode", "Closing electrode")[muscle]


def electrode_names(setting: DialSetting) -> dict[int, str]:
    about = {"is_single": len(setting.used) == 1, "is_above_elbow": setting.is_above_elbow}
    return {muscle: electrode_name(muscle, **about) for muscle in setting.used}


def advice_of(dial: Dial) -> tuple[str, str]:
    """Its words, and their colour tone."""
    words, tone = _ADVICE[dial.advice]
    return words + (f" to about {dial.aim:.1f}" if dial.aim else ""), tone


def describe_position(dial: Dial) -> str:
    return format_number(dial.position, 2) if dial.position else "not noted"


def explain(dial: Dial, on_v: float, high_v: float) -> str:
    held, unwanted = (format_volts(volts, digits=2) for volts in (dial.held_v, dial.unwanted_v))
    facts = f"It holds {held}. When it should be quiet, it reaches {unwanted}."
    too_weak = (
        f"{facts} The dial cannot bring that to {format_volts(high_v)}. Check the electrode and "
        "its contact, and then try another site, or the other muscle alone if it is usable."
    )
    if dial.advice == Advice.HIDDEN and (kind := dial.artefact):
        return f"The muscle was hidden by {NAMES[kind]()}. {REMEDIES[kind]()}"
    hint = _TYPE_FIRST * (dial.position is None)
    if dial.advice == Advice.UP:  # An earlier release said this however weak the signal was.
        is_hopeless = dial.held_v * WHOLE_RANGE < high_v
        return too_weak if is_hopeless else f"{facts} It must hold {format_volts(high_v)}.{hint}"
    return {
        Advice.WAIT: f"{facts} One more round, to be sure." if dial.held_v else
        "Advice comes after each round of rest and the movements.",
        Advice.DOWN: f"{facts} That must stay below {format_volts(on_v)}.{hint}",
        Advice.GOOD: facts,
        Advice.IMPOSSIBLE: f"{facts} Above HIGH, that would be above ON. Rule out hum, then try "
        "another site or training.",
        Advice.TOO_WEAK: too_weak,
        Advice.SWAPPED: "Each answers the other muscle's movement. Check the leads, and which "
        "sensor is on which muscle under Signals.",
    }.get(dial.advice, "")  # fmt: skip


def outcome_of(setting: DialSetting) -> tuple[str, str]:
    """Its words, and their tone."""
    dials, are = ("dial", "is") if len(setting.used) == 1 else ("dials", "are")
    if not setting.is_settled:
        return f"The {dials} {are} not set yet", "warning"
    words, tone = (
        (f"The {dials} {are} set", "good")
        if setting.is_good
        else (f"The {dials} cannot be set", "bad")
    )
    return (
        (f"{words}, if the input's volts are as assumed", "warning")
        if setting.assumes_volts
        else (words, tone)
    )


def describe_dials(setting: DialSetting) -> str:
    """In one line, with the positions."""
    parts = [
        f"{name}: {advice_of(dial)[0]}" + f", at {describe_position(dial)}" * bool(dial.position)
        for name, dial in zip(electrode_names(setting).values(), setting.used.values(), strict=True)
    ]
    return f"{outcome_of(setting)[0]}. {'; '.join(parts)}"
