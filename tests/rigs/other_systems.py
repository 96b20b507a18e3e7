"""PortAudio as it behaves on Windows and macOS, from its source, on a clock that the test winds."""

from types import SimpleNamespace

import numpy as np

RATE_HZ = 48_000
SPEAKERS, LINE = "Speakers (USB Advanced Audio Device)", "Line In (USB Advanced Audio Device)"
MICROPHONE = "Microphone (USB Advanced Audio Device)"
_APIS = ["MME", "Windows DirectSound", "Windows WASAPI", "Windows WDM-KS", "Core Audio"]
WINDOWS = [
    ("Microsoft Sound Mapper - Output", 0, 2, 0),
    *((name[:31], 0, *sides) for name, *sides in [(SPEAKERS, 8, 0), (LINE, 0, 2)]),
    *((name, 1, *sides) for name, *sides in [(SPEAKERS, 8, 0), (LINE, 0, 2)]),
    *((name, 2, *sides) for name, *sides in [(SPEAKERS, 8, 0), (MICROPHONE, 0, 2), (LINE, 0, 2)]),
    ("Speakers (USB Advanced Audio De Wave)", 3, 8, 0),
]
MACOS = [("USB Advanced Audio Device", 4, 2, 2)]
RAW_MODE = 1
_PERIOD = 480


class PortAudioError(Exception):
    pass


class PortAudio:
    PortAudioError = PortAudioError

    def __init__(self, devices):
        self.now_s, self.streams, self._devices = 0.0, [], devices
        self.default = SimpleNamespace(device={"output": 1, "input": 2})
        self.OutputStream = self.InputStream = self._open
        self.has_raw_mode = self.allows_microphone = True
        self._lib = SimpleNamespace(eStreamOptionRaw=RAW_MODE)

    @staticmethod
    def WasapiSettings(exclusive=False):  # noqa: N802
        return SimpleNamespace(exclusive=exclusive, _streaminfo=SimpleNamespace(streamOption=0))

    def query_devices(self):
        keys = ("name", "hostapi", "max_output_channels", "max_input_channels")
        return [
            dict(zip(keys, device, strict=True), index=index, default_samplerate=RATE_HZ)
            for index, device in enumerate(self._devices)
        ]

    def query_hostapis(self, index):
        return {"name": _APIS[index]}

    def _open(self, device, channels, latency, extra_settings, **_):
        _, api, *sides = self._devices[device]
        if _APIS[api] == "Windows WDM-KS":
            raise PortAudioError("Blocking API not supported yet")
        if sides[1] and not self.allows_microphone:
            raise PortAudioError("Error opening InputStream: Unanticipated host error", -9999)
        if extra_settings and extra_settings._streaminfo.streamOption and not self.has_raw_mode:
            raise PortAudioError("Invalid device")
        is_shared = not (extra_settings and extra_settings.exclusive)
        if _APIS[api] == "Windows WASAPI" and is_shared and channels != max(sides):
            raise PortAudioError("Invalid number of channels")
        latency *= 2.1 if _APIS[api] == "Core Audio" else 1
        self.streams.append(_Stream(self, _APIS[api], channels, latency, extra_settings))
        return self.streams[-1]


class _Stream:
    """It never reports a gap."""

    def __init__(self, system, api, channels, latency, settings):
        self.api, self.channels, self.latency, self.settings = api, channels, latency, settings
        self._system, self._frames, self._size = system, 0, round(latency * RATE_HZ)
        self.start = self.stop = self.close = lambda: None

    @property
    def _ready(self):
        passed = int(self._system.now_s * RATE_HZ) // _PERIOD * _PERIOD
        self._frames = max(self._frames, passed - self._size)
        return passed - self._frames

    read_available = _ready

    @property
    def write_available(self):
        return 0 if self.api == "Windows DirectSound" else self._ready

    def write(self, frames):
        assert frames.shape[1] == self.channels
        self._frames += len(frames)
        return False

    def read(self, count):
        self._frames += count
        return np.zeros((count, self.channels), np.float32), False
