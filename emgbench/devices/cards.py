"""Which sound card a name means. Windows lists each once for every host API, renamed."""

import dataclasses
import re
from dataclasses import dataclass
from typing import Literal, TypeAlias

from emgbench.devices.settings import Backend, DeviceChoice
from emgbench.errors import DeviceError

Direction: TypeAlias = Literal["output", "input"]
WASAPI, MME, CORE_AUDIO = "Windows WASAPI", "MME", "Core Audio"
_UNUSABLE = ("Windows DirectSound", "Windows WDM-KS")
"""For blocking streams: DirectSound never reports room to write, and WDM-KS does not offer them."""
_MME_NAME_LENGTH = 31
_DEFAULT_ALIAS = (
    "Microsoft Sound Mapper"  # It follows Windows' default, so it could become any card.
)


@dataclass(frozen=True)
class SoundCard:
    index: int
    name: str
    host_api: str
    outputs: int
    inputs: int
    rate_hz: int

    @property
    def key(self) -> str:
        """Omits ALSA's card number, which changes with the order of plugging in."""
        return f"{re.sub(r' [(]hw:[0-9]+,', ' (hw:', self.name)} on {self.host_api}"

    @property
    def choice(self) -> DeviceChoice:
        return DeviceChoice(Backend.SOUNDCARD, self.name, self.host_api)

    def channels(self, direction: Direction) -> int:
        return self.outputs if direction == "output" else self.inputs

    @property
    def reports_gaps(self) -> bool:
        return self.host_api not in {WASAPI, MME}


def is_same_name(first: str, second: str) -> bool:
    """Compares two names, allowing for MME cutting either of them short."""
    short, long = sorted((first.strip().casefold(), second.strip().casefold()), key=len)
    return short == long or (len(short) >= _MME_NAME_LENGTH - 1 and long.startswith(short))


def adapter_in(name: str) -> str:
    """Windows calls one card "Speakers (USB Audio)" and "Line In (USB Audio)"."""
    found = re.search(r"\((?!hw:)(.*)\)$", name)
    return (found[1] if found else name).casefold()


def each_once(listed: list[SoundCard]) -> list[SoundCard]:
    """Lists each card once, by its full name and with its best host API."""
    cards = []
    for card in listed:
        if card.host_api in _UNUSABLE or card.name.startswith(_DEFAULT_ALIAS):
            continue
        twins = [
            other
            for other in listed
            if other.host_api != _UNUSABLE[1]
            and is_same_name(other.name, card.name)
            and bool(other.outputs) == bool(card.outputs)
        ]
        if card.host_api != MME:
            cards.append(card)
        elif not any(twin.host_api == WASAPI for twin in twins):
            cards.append(dataclasses.replace(card, name=max((t.name for t in twins), key=len)))
    return cards


def choose(
    listed: list[SoundCard], choice: DeviceChoice, direction: Direction, default_index: int
) -> SoundCard:
    """The card of that name, or the system's default for no name. Never any other."""
    listed = [card for card in listed if card.channels(direction)]
    cards = each_once(listed)
    name = choice.name or next((c.name for c in listed if c.index == default_index), "")
    # A stored choice keeps its host API where that works, because its calibration goes with it.
    stored = [c for c in listed if (c.name, c.host_api) == (name, choice.host_api)]
    matches = [card for card in stored if card.host_api not in _UNUSABLE]
    matches = matches or [card for card in cards if is_same_name(card.name, name)]
    if not matches and name and not choice.host_api:
        matches = [card for card in cards if name.casefold() in card.name.casefold()]
        matches = matches or _inputs_of_adapter(listed=cards, name=name)
    if len({card.name for card in matches}) == 1:
        return matches[0]
    found = ", ".join(f"'{name}'" for name in dict.fromkeys(card.name for card in cards))
    called = f" called '{choice.name}'" if choice.name else ""
    remedy = f"Plug it in, or choose one of: {found}." if found else "Plug one in."
    how_many = "no single" if matches else "no"
    raise DeviceError(f"There is {how_many} sound {direction}{called}. {remedy}")


def _inputs_of_adapter(listed: list[SoundCard], name: str) -> list[SoundCard]:
    """The input of a card that was named by its output. A line input is the better one."""
    same = [c for c in listed if c.inputs and adapter_in(c.name) == adapter_in(name)]
    return [card for card in same if "line" in card.name.casefold()] or same
