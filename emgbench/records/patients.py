"""Who a result belongs to, and when two typed identifiers are the same."""

import secrets
import unicodedata
from typing import Annotated, TypeAlias

import msgspec

from emgbench.storage.dates import now
from emgbench.storage.documents import Format

Identity: TypeAlias = Annotated[str, msgspec.Meta(pattern=r"^[0-9a-z]{0,64}\Z")]


def new_identity() -> str:
    return secrets.token_hex(16)


class Limb(msgspec.Struct, frozen=True):
    is_left: bool = False
    is_above_elbow: bool = False

    def describe(self) -> str:
        level = "above" if self.is_above_elbow else "below"
        return f"{'Left' if self.is_left else 'Right'}, {level} the elbow"


LIMBS = [Limb(is_left, is_above) for is_above in (False, True) for is_left in (False, True)]


class Patient(msgspec.Struct, frozen=True):
    identifier: Annotated[str, msgspec.Meta(min_length=1)] = msgspec.field(name="patient")
    """What the clinic types, such as a case number. It can be corrected."""
    name: str = ""
    limb: Limb | None = None
    date: str = msgspec.field(default_factory=now)
    identity: Identity = ""
    """The key that results point to. The database assigns it, and it is never changed or shown."""

    @property
    def title(self) -> str:
        return f"{self.identifier}, {self.name}" if self.name else self.identifier

    @property
    def is_practice(self) -> bool:
        return self.identity == PRACTICE.identity

    @property
    def personal_words(self) -> list[str]:
        """The words that must be forgotten when the patient is deleted."""
        return [self.identifier, self.name] if self.is_person else []

    @property
    def is_person(self) -> bool:
        return all(self.identity != each.identity for each in BUILT_IN)

    def has_other_name_than(self, other: "Patient") -> bool:
        return bool(self.name and other.name) and key_of(self.name) != key_of(other.name)


PATIENT = Format("patient", 1, Patient)
PRACTICE = Patient("Practice patient", limb=Limb(), date="", identity="practice")
UNFILED = Patient("No patient", date="", identity="unfiled")
"""Owns the fitting results that an earlier release saved with no patient."""
BENCH = Patient("Bench", date="", identity="bench")
"""Owns the Check page's reports."""
BUILT_IN = (PRACTICE, UNFILED, BENCH)


def tidied(typed: str) -> str:
    """The text with single spaces, and without the invisible characters that pasting brings."""
    text = " ".join(unicodedata.normalize("NFC", typed).split())
    return "".join(c for c in text if unicodedata.category(c) not in {"Cc", "Cs"})


def key_of(typed: str) -> str:
    """A key that ignores capitals, spacing and how letters are encoded.

    It avoids `casefold`, which would make Weiß and Weiss one person.
    """
    text = (
        unicodedata.normalize("NFKC", tidied(typed))
        .lower()
        .replace("ς", "\N{GREEK SMALL LETTER SIGMA}")
    )
    return " ".join("".join(c for c in text if unicodedata.category(c) != "Cf").split())


def searchable(typed: str) -> str:
    """Looser than `key_of`: "muller" finds Müller, and "weiss" finds Weiß."""
    letters = unicodedata.normalize("NFKD", key_of(typed).casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))
