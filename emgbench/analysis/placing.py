"""Where a survey's sites lie on the limb, as measured from a bony landmark."""

from dataclasses import dataclass
from typing import Annotated

from emgbench.analysis.arrangement import Arrangement
from emgbench.parameters import Parameter, Settings

DISTANCE = Parameter("Distance from the landmark", "cm", 0.5, 45, 6)
SPACING = Parameter("Distance between sites", "cm", 0.5, 15, 2)
GIRTH = Parameter("Girth of the limb", "cm", 8, 70, 26)


class Placing(Settings, frozen=True):
    """Each length is None until the user has measured it."""

    distance_cm: Annotated[float | None, DISTANCE] = None
    """To the band, or to the site that is nearest to the landmark."""
    spacing_cm: Annotated[float | None, SPACING] = None
    girth_cm: Annotated[float | None, GIRTH] = None
    runs_outward: bool = False
    """A ring starts on the reference line, and its numbers run inward unless this is set."""
    is_above_elbow: bool | None = None
    """Which landmark the distance was measured from. None if there is no distance."""


@dataclass(frozen=True)
class Place:
    angle_deg: float
    """Round the limb from the reference line: inward up to 180, and outward down to -180."""
    distance_cm: float | None
    round_cm: float | None
    """The angle as a length of tape."""


def place_of(
    site: int, arrangement: Arrangement, count: int, placing: Placing, *, is_above_elbow: bool
) -> Place:
    distance_cm = placing.distance_cm
    if arrangement == Arrangement.RING:
        turned_deg = 360 * (site - 1) / count * (-1 if placing.runs_outward else 1)
        angle_deg = 180 - (180 - turned_deg) % 360
    else:
        flexors, extensors = arrangement.candidates(count)
        is_flexor = site in flexors
        angle_deg = ((-90, 90), (180, 0))[is_above_elbow][is_flexor]
        if steps := (flexors if is_flexor else extensors).index(site):
            distance_cm = (
                distance_cm and placing.spacing_cm and distance_cm + steps * placing.spacing_cm
            )
    return Place(
        angle_deg, distance_cm, placing.girth_cm and abs(angle_deg) / 360 * placing.girth_cm
    )
