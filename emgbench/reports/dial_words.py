"""What to do with an electrode's dial, in words."""

from emgbench.records.dials import Advice, Dial, DialSetting
from emgbench.units import format_number, format_volts

ADVICE_WORDS = {
    Advice.WAIT: ("Keep going…", "muted"),
    Advice.UP: ("▲ Turn up", "warning"),
    Advice.DOWN: ("▼ Turn down", "warning"),
    Advice.GOOD: ("✓ Good", "good"),
    Advice.IMPOSSIBLE: ("✕ No setting does both", "bad"),
}
"""The words for each piece of advice, and their colour tone."""


def explain(dial: Dial, on_v: float, high_v: float) -> str:
    held, unwanted = (format_volts(volts, digits=2) for volts in (dial.held_v, dial.unwanted_v))
    facts = f"It holds {held}. Rest and the other movement reach {unwanted}."
    return {
        Advice.WAIT: "Advice comes after each round of rest, flex and extend.",
        Advice.UP: f"{facts} It needs {format_number(high_v / max(dial.held_v, 0.01), 2)} times as "
        "much. If the dial is at its end, this site is too weak.",
        Advice.DOWN: f"{facts} They must stay below {format_volts(on_v)}.",
        Advice.GOOD: facts,
        Advice.IMPOSSIBLE: f"{facts} Above HIGH, they would be above ON. Try another site, train "
        "the muscles apart, or use one site.",
    }[dial.advice]


def outcome_of(setting: DialSetting) -> tuple[str, str]:
    """Its words, and their tone."""
    if not setting.is_settled:
        return "The dials are not set yet", "warning"
    words, tone = (
        ("The dials are set", "good") if setting.is_good else ("The dials cannot be set", "bad")
    )
    return (
        (f"{words}, if the input's volts are as assumed", "warning")
        if setting.assumes_volts
        else (words, tone)
    )
