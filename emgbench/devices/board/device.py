"""The board as an output and as an input."""

import numpy as np

from emgbench.analysis.block_filter import Filter
from emgbench.analysis.filters import from_taps
from emgbench.analysis.resample import PASSBAND, Resampler
from emgbench.arrays import Floats
from emgbench.devices.board.link import BoardLink
from emgbench.devices.board.protocol import FULL_SCALE_CODE, Samples
from emgbench.devices.calibration import input_scale, output_scale
from emgbench.devices.doubt import SUPPLY
from emgbench.devices.interface import RATE_HZ, InputInfo, OutputInfo, Reading
from emgbench.devices.lock import HardwareOutput
from emgbench.devices.settings import RigSettings
from emgbench.stimulus.generator import CONTACTS

_REPORT_LAG_S = 0.022  # A USB adapter holds bytes for 16 ms, and a report covers 4 ms.
_EXTRA_BUFFER_S = 0.008
_DIVIDER = 2  # The firmware states its span with the fixture's protection before each pin.
_ESTIMATE_DOUBT_S = 0.016  # The board drops a sample that comes too early, as it does a late one.


def _identity(link: BoardLink) -> tuple[str, str]:
    """A name to show, and a key that stays the same on any port."""
    return f"Board on {link.path}", f"board {link.info.board_id:08x}"


def droop_filter() -> Floats:
    """Compensates the DAC's zero-order hold, which loses 0.6 dB at a fifth of the rate."""
    cycles = np.linspace(0, PASSBAND, 400)
    weights = np.geomspace(10, 1, len(cycles))
    cosines = np.cos(2 * np.pi * np.outer(cycles, np.arange(-6, 7)))
    taps = np.linalg.lstsq(cosines * weights[:, np.newaxis], weights / np.sinc(cycles))[0]
    return from_taps(taps)


class BoardOutput(HardwareOutput):
    def __init__(
        self, link: BoardLink, rig: RigSettings, buffer_s: float, *, may_idle: bool = False
    ) -> None:
        super().__init__(may_idle=may_idle)
        board, (name, key) = link.info, _identity(link)
        self._link = link
        self._ahead = min(board.buffer_ticks, round((buffer_s + _EXTRA_BUFFER_S) * board.rate_hz))
        self.info = OutputInfo(
            name,
            simulated=False,
            scale=output_scale(key, rig, board.output_peak_mv / 1000),
            buffer_s=self._ahead / board.rate_hz,
            top_hz=PASSBAND * min(RATE_HZ, board.rate_hz),
        )
        self._resampler = Resampler(RATE_HZ, board.rate_hz, len(CONTACTS))
        self._droop = Filter(droop_filter())
        self._next_tick = 0

    @property
    def underruns(self) -> int:
        return self._link.underruns

    def room(self) -> int:
        """The board's reports set the pace, so there is only one clock."""
        link = self._link
        link.pump()
        if (tick := link.clock.tick) is None:
            return 0
        if self._next_tick <= tick:  # At the start, or after falling behind.
            self._next_tick = tick + round(_REPORT_LAG_S * link.info.rate_hz)
        doubt = round(_ESTIMATE_DOUBT_S * link.info.rate_hz) if link.clock.is_estimated else 0
        ahead = min(self._ahead, link.info.buffer_ticks - doubt)
        return max(0, tick + ahead - self._next_tick - 1) * RATE_HZ // link.info.rate_hz

    def _play(self, contacts_v: Floats) -> Floats:
        levels = self._droop.process(
            self._resampler.process(self.info.scale.to_digital(contacts_v))
        )
        codes = np.rint(np.clip(levels, -1, 1) * FULL_SCALE_CODE).astype("<i2")
        most = self._link.info.most_ticks_in_message
        self._link.send(
            *(
                Samples((self._next_tick + start) % 2**32, codes[start : start + most].tobytes())
                for start in range(0, len(codes), most)
            )
        )
        self._next_tick += len(codes)
        return contacts_v

    def close(self) -> None:
        self._link.close()


class BoardInput:
    def __init__(self, link: BoardLink, rig: RigSettings) -> None:
        board, (name, key) = link.info, _identity(link)
        self._link = link
        span_v = board.input_span_mv / 1000 * (rig.input_divider or _DIVIDER) / _DIVIDER
        scale = input_scale(key, rig, span_v, board.inputs, SUPPLY)
        self.info = InputInfo(
            name,
            simulated=False,
            scale=scale,
            top_hz=PASSBAND * min(RATE_HZ, board.rate_hz),
            noise_v_rms=scale.full_scale_v / board.input_codes / 2,
        )
        self.overruns = 0
        self._resampler = Resampler(board.rate_hz, RATE_HZ, board.inputs)
        self._next_tick: int | None = None
        self._is_first_read = True
        # On a bare board the supply pin floats. Older setups say so by giving a full scale.
        self._reads_supply = rig.input_full_scale_v is None and rig.input_divider != 1

    def read(self, driven_v: Floats) -> Reading:
        link, board = self._link, self._link.info
        link.pump()
        if self._is_first_read:  # What came while other devices were opening is stale.
            self._is_first_read = False
            link.unread.clear()
        pieces = [np.empty((0, board.inputs), np.uint16)]
        supply_v = tuple(volts for _, _, volts in link.unread if self._reads_supply)
        while link.unread:
            first_tick, data, _ = link.unread.popleft()
            codes = np.frombuffer(data, "<u2").reshape(-1, board.inputs)
            if self._next_tick is not None and first_tick > self._next_tick:
                self.overruns += 1  # Repeat a sample to keep time, and count the gap.
                pieces.append(codes[:1].repeat(min(first_tick - self._next_tick, board.rate_hz), 0))
            pieces.append(codes)
            self._next_tick = first_tick + len(codes)
        codes = np.concatenate(pieces)
        volts = self.info.scale.to_volts(self._resampler.process(codes / board.input_codes))
        clipped = bool(codes.max(initial=0) >= board.input_codes - 1)
        return Reading(volts, clipped, supply_v=supply_v)

    def close(self) -> None:
        self._link.close()
