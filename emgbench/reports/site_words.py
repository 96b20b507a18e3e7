"""Where a site lies, in the words of someone who marks a limb or a cast."""

from emgbench.analysis.placing import Place, place_of
from emgbench.fitting.tasks import anatomy_of
from emgbench.records.patients import Limb
from emgbench.records.surveys import Survey
from emgbench.units import format_number

# Each is for below the elbow, and then above it. Sides run inward from the reference line.
LANDMARKS = ("the tip of the elbow (olecranon)", "the tip of the shoulder (acromion)")
REFERENCE_LINES = ("the top line", "the front line")
SHORT_SIDES = (("Top", "Inner", "Under", "Outer"), ("Front", "Inner", "Back", "Outer"))
HOLDING = (
    "With the elbow bent and the thumb side up, the top line runs along the top of the forearm.",
    "With the arm hanging, the front line runs down the middle of its front.",
)
_SIDES = (
    (
        "on top (radial)", "on the upper inner side", "on the inner (palm) side",
        "on the lower inner side", "underneath (ulnar)", "on the lower outer side",
        "on the outer (dorsal) side", "on the upper outer side",
    ),
    (
        "at the front", "at the front, inner side", "on the inner side", "at the back, inner side",
        "at the back", "at the back, outer side", "on the outer side", "at the front, outer side",
    ),
)  # fmt: skip


def places_of(survey: Survey, limb: Limb | None) -> dict[int, Place]:
    """Empty if it is not known how the sites were laid."""
    if not (placing := survey.placing):
        return {}
    layout = survey.arrangement, survey.site_count, placing
    is_above = anatomy_of(limb).is_above_elbow
    return {s.number: place_of(s.number, *layout, is_above_elbow=is_above) for s in survey.sites}


def describe_angle(place: Place) -> str:
    way = (
        "" if abs(place.angle_deg) in {0, 180} else " inward" if place.angle_deg > 0 else " outward"
    )
    tape = f" ({format_number(round(place.round_cm, 1))} cm)" if place.round_cm else ""
    return f"{abs(place.angle_deg):.0f}°{tape}{way}"


def describe_places(survey: Survey, limb: Limb | None) -> list[str]:
    """A sentence for each site of the best pair."""
    best, places, anatomy = survey.ranking().best, places_of(survey, limb), anatomy_of(limb)
    if not (best and places):
        return []
    sentences, is_above = [], anatomy.is_above_elbow
    for muscle, site in zip(anatomy.muscles[::-1], (best.flexor, best.extensor), strict=True):
        place = places[site]
        side = _SIDES[is_above][round(place.angle_deg / 45) % 8]
        line = REFERENCE_LINES[is_above]
        angle = f"{describe_angle(place)} from {line}" if place.angle_deg else f"on {line}"
        distance = (
            f"{format_number(place.distance_cm)} cm below {LANDMARKS[is_above]}"
            if place.distance_cm
            else "at a distance that was not measured"
        )
        sentences.append(f"{muscle}, site {site}: {side}, {angle}, {distance}.")
    return sentences


def how_to_mark(limb: Limb | None) -> str:
    is_above = anatomy_of(limb).is_above_elbow
    return (
        f"{HOLDING[is_above]} Draw that line on the cast, measure down from {LANDMARKS[is_above]}, "
        "and then round. The drawing is the skin unrolled, and is not to scale."
    )
