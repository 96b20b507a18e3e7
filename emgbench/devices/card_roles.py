"""Which sound cards have driven a fixture, and which the user has called speakers.

A card stays wired to its fixture after another output is chosen, so this is remembered.
"""

import re
from contextlib import suppress

from emgbench.devices import calibration
from emgbench.devices.cards import SoundCard, adapter_in, is_same_name
from emgbench.errors import BadInputError
from emgbench.parameters import Settings
from emgbench.storage.disk import home_folder
from emgbench.storage.documents import Format
from emgbench.storage.remembered import Remembered

_ANY_CARD = re.compile(r"(sys)?default|pulse|pipewire|dmix|jack|front|surround\d+", re.IGNORECASE)
"""Linux's names that may stand for any card at all."""


def may_be_same_card(first: str, second: str) -> bool:
    return (
        adapter_in(first) == adapter_in(second)
        or is_same_name(first, second)
        or any(_ANY_CARD.fullmatch(name) for name in (first, second))
    )


class CardRoles(Settings, frozen=True):
    fixtures: tuple[str, ...] = ()
    speakers: tuple[str, ...] = ()

    def may_drive_a_fixture(self, card: SoundCard) -> bool:
        """A stored calibration counts too, because older releases kept no roles."""
        return card.name not in self.speakers and (
            any(may_be_same_card(card.name, name) for name in self.fixtures)
            or calibration.stored(f"{card.key} output").exists
        )


CARD_ROLES = Format("cards", 1, CardRoles)


def _file() -> Remembered[CardRoles]:
    return Remembered(CARD_ROLES, home_folder() / "cards.json")


def load_roles() -> CardRoles:
    """A file that cannot be read names no speakers, which is the safe side."""
    with suppress(BadInputError):
        return _file().load() or CardRoles()
    return CardRoles()


def note_fixture(name: str) -> None:
    old = load_roles()
    new = CardRoles(
        tuple(dict.fromkeys([*old.fixtures, name])),
        tuple(each for each in old.speakers if not may_be_same_card(each, name)),
    )
    if new != old:
        with suppress(BadInputError):  # A full disk must not keep the bench from working.
            _file().save(new)


def note_speakers(name: str) -> None:
    old = load_roles()
    _file().save(old.but(speakers=tuple(dict.fromkeys([name, *old.speakers]))))
