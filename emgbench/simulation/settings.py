"""The electrode that the user has chosen, and what is done to its simulation."""

from enum import StrEnum
from typing import Annotated

from emgbench.parameters import Settings
from emgbench.profiles.profile import HIGH_LEVEL, ON_LEVEL, Gains, Profile
from emgbench.simulation.faults import Fault
from emgbench.simulation.room import Room
from emgbench.simulation.skin import Skin


class Identity(StrEnum):
    """What the user has said of the real electrode on the bench."""

    UNASKED = "unasked"
    PROFILE = "profile"
    UNKNOWN = "unknown"


class ElectrodeSettings(Settings, frozen=True):
    """The user's choice of profile, and their adjustments to it."""

    profile: str = "four-stage"
    """The name of a built-in profile, or the path of a TOML file."""
    gains: Gains | None = None
    on_v: Annotated[float | None, ON_LEVEL] = None
    high_v: Annotated[float | None, HIGH_LEVEL] = None
    compensates_fatigue: bool = False
    faults: tuple[Fault, ...] = ()
    """The faults that are switched on in the simulated electrode."""
    room: Room = Room()
    skin: Skin = Skin.BARE
    """Where the simulated fixture's skin switch stands, outside a check."""
    identity: Identity = Identity.UNASKED
    """Kept apart from `profile`, which may have been chosen only for the simulation."""

    def adjust(self, profile: Profile) -> Profile:
        gains = self.gains or profile.gains
        return profile.but(
            gains=gains.on_steps() if profile.stepped_gains else gains,
            on_v=self.on_v or profile.on_v,
            high_v=self.high_v or profile.high_v,
        )
