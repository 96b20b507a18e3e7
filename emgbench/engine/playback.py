"""Plays a check's blocks once each, and captures the input over the same samples."""

from collections import deque

import numpy as np

from emgbench.arrays import Floats
from emgbench.checks.capture import Capture
from emgbench.devices.interface import RATE_HZ, Reading
from emgbench.stimulus.generator import CONTACTS

_HISTORY_SAMPLES = RATE_HZ
_START_UP_SAMPLES = RATE_HZ // 3  # At first an output runs ahead of the clock, to fill its buffer.


class Playback:
    def __init__(self) -> None:
        self._sent = 0
        self._received = 0
        self._unplayed_v: Floats = np.empty((0, len(CONTACTS)))
        self._wanted = range(0)
        self._heard_v: deque[Floats] = deque()
        self._held = 0
        self._lead: int | None = None
        self._leads: deque[tuple[int, int]] = deque()
        self._dropouts = self._dropouts_heard = 0
        self._supply_v: list[float] = []
        self._card_pin_v: list[float] = []

    def start(self, contacts_v: Floats, dropouts: int, *, is_first: bool) -> None:
        """Queue a block. The input's lead is reused until a dropout, to keep the delay fixed."""
        if is_first:
            self._dropouts = dropouts
        if is_first or self._lead is None:
            # A bursty input lags between its bursts, so take the largest recent lead.
            self._lead = max([self._received - self._sent, *(lead for _, lead in self._leads)])
        self._unplayed_v, self._supply_v, self._card_pin_v = contacts_v, [], []
        self._wanted = range(self._sent + self._lead, self._sent + self._lead + len(contacts_v))

    def cancel(self) -> None:
        self._unplayed_v, self._wanted = self._unplayed_v[:0], range(0)

    def render(self, count: int) -> Floats:
        block_v = np.zeros((count, len(CONTACTS)))
        block_v[: len(self._unplayed_v)] = self._unplayed_v[:count]
        self._unplayed_v = self._unplayed_v[count:]
        self._sent += count
        return block_v

    def _note_lead(self, dropouts: int) -> None:
        if dropouts != self._dropouts_heard or self._sent < _START_UP_SAMPLES:
            self._leads.clear()
        self._dropouts_heard = dropouts
        self._leads.append((self._sent, self._received - self._sent))
        while self._leads[0][0] < self._sent - _HISTORY_SAMPLES:
            self._leads.popleft()

    def hear(self, reading: Reading, dropouts: int) -> Capture | None:
        """Take in a reading. Returns the capture once all of it has arrived."""
        volts = reading.volts
        self._heard_v.append(volts)
        if self._wanted:
            self._supply_v += reading.supply_v
            self._card_pin_v += reading.card_pin_v
        self._received += len(volts)
        self._held += len(volts)
        self._note_lead(dropouts)
        # Keep some history: a bursty input may already be past the start of the next block.
        needed = max(_HISTORY_SAMPLES, self._received - self._wanted.start if self._wanted else 0)
        while self._held - len(self._heard_v[0]) >= needed:
            self._held -= len(self._heard_v.popleft())
        if not self._wanted or self._received < self._wanted.stop:
            return None
        start = self._wanted.start - (self._received - self._held)
        heard_v = np.concatenate(self._heard_v)[max(0, start) :][: len(self._wanted)]
        intact = dropouts == self._dropouts and start >= 0
        self._wanted, self._dropouts = range(0), dropouts
        if not intact:
            self._lead = None
        return Capture(heard_v, intact, np.array(self._supply_v), np.array(self._card_pin_v))
