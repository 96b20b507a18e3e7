"""While any copy of the program reads a person, no hardware output carries a signal."""

from abc import ABC, abstractmethod

from emgbench.arrays import Floats
from emgbench.errors import DeviceError
from emgbench.storage.person_marks import marked_pages


class OutputLockedError(DeviceError):
    def __init__(self, pages: frozenset[str]) -> None:
        super().__init__(
            f"The output is locked off, because the {min(pages)} page was set to read a person. "
            "To lift the lock, take the sensors off the person, then choose other signals on "
            "that page. With no window open, run 'emgbench unlock'."
        )


def refuse_if_locked() -> None:
    if pages := marked_pages():
        raise OutputLockedError(pages)


class HardwareOutput(ABC):
    """Every real output is opened and written through this, so that no caller can miss the lock."""

    def __init__(self, *, may_idle: bool) -> None:
        """`may_idle` lets it play silence under the lock, to pace the input that reads a person."""
        self._may_idle = may_idle
        if not may_idle:
            refuse_if_locked()

    def write(self, contacts_v: Floats) -> Floats:
        if not self._may_idle or contacts_v.any():
            refuse_if_locked()
        return self._play(contacts_v)

    @abstractmethod
    def _play(self, contacts_v: Floats) -> Floats: ...
