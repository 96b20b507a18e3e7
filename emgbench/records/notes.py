"""What a clinician writes into a file: a visit's notes, and the components fitted."""

import msgspec

from emgbench.storage.dates import now
from emgbench.storage.documents import Format


class Note(msgspec.Struct, frozen=True):
    text: str
    patient: str = ""
    date: str = msgspec.field(default_factory=now)


class Component(msgspec.Struct, frozen=True):
    part: str
    model: str = ""
    serial_number: str = ""


class Components(msgspec.Struct, frozen=True):
    """The full list of the prosthesis's components on that date."""

    components: tuple[Component, ...]
    patient: str = ""
    date: str = msgspec.field(default_factory=now)


NOTE = Format("note", 1, Note)
COMPONENTS = Format("components", 1, Components)
