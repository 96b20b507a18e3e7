"""A person's muscles in volts at the skin, which both a myotest and a prosthesis test speak of."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Literal, Self, cast

import msgspec
import numpy as np
from msgspec.structs import astuple

from emgbench.errors import BadInputError
from emgbench.parameters import Parameter
from emgbench.storage.documents import Format, read_document
from emgbench.storage.ranges import Size

LEVEL = Parameter("Muscle level", "V", 1e-8, 0.02, 50e-6, logarithmic=True, can_be_off=True)
SENSOR_GAIN = Parameter("The sensor's gain", "×", 1e-3, 1e7, 1, logarithmic=True)


class MuscleLevels(msgspec.Struct, frozen=True, kw_only=True):
    """Each is None where it is not known in volts."""

    rest_v_rms: Size | None = None
    active_v_rms: Size | None = None
    """During the muscle's own movement."""
    antagonist_v_rms: Size | None = None
    """During the other."""


class PatientLevels(msgspec.Struct, frozen=True):
    flexor: MuscleLevels
    extensor: MuscleLevels
    simulated: bool = False
    single_site: Literal["flexor", "extensor"] | None = None
    """The muscle that is to work an arm with one electrode, if that is known."""

    @property
    def by_channel(self) -> tuple[MuscleLevels, MuscleLevels]:
        """The extensor opens, on channel 1."""
        return self.extensor, self.flexor

    def lone_muscle(self, channel: int) -> int:
        """Which of `by_channel` works a lone electrode that was found on this channel, from 0."""
        return {"extensor": 0, "flexor": 1, None: channel}[self.single_site]

    @property
    def is_in_volts(self) -> bool:
        """False for a patient of whom only ratios are known, or nothing."""
        return any(muscle.active_v_rms is not None for muscle in self.by_channel)

    def checked(self, name: str) -> Self:
        for muscle, levels in (("flexor", self.flexor), ("extensor", self.extensor)):
            if levels.active_v_rms is None and self.is_in_volts:
                raise BadInputError(
                    f"{name} does not give the {muscle}'s active level in volts. Repeat the "
                    "myotest with the sensor's gain."
                )
            if (most_v := max(each or 0.0 for each in astuple(levels))) > LEVEL.maximum:
                raise BadInputError(
                    f"{name} gives the {muscle} {most_v:g} V, which is more than a muscle can. "
                    "Levels are volts at the skin: 50 µV is 0.00005."
                )
        return self


NO_LEVELS = PatientLevels(MuscleLevels(), MuscleLevels())


def _with_plain_numbers(document: Mapping[str, object]) -> dict[str, object]:
    """A script's levels often come straight from NumPy."""

    def plain(value: object) -> object:
        if isinstance(value, Mapping):
            return _with_plain_numbers(value)
        return value.item() if isinstance(value, np.generic) else value

    return {key: plain(value) for key, value in document.items()}


def read_patient(source: Mapping[str, object] | str | os.PathLike[str]) -> PatientLevels:
    """Reads a myotest's JSON, of which only the two muscles are required."""
    name, document = "The patient", cast(object, source)
    if isinstance(source, str | os.PathLike):
        name, document = Path(source).name, read_document(Path(source), "myotest")
    if isinstance(document, Mapping):
        document = {"format": 1, **_with_plain_numbers(document)}
    return Format("myotest", 1, PatientLevels).from_document(document, name).checked(name)
