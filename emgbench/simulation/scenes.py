"""Two muscles under two electrodes: the bench's own chain, worked by keys or a script."""

from collections.abc import Sequence
from dataclasses import dataclass

from emgbench.control.sensing import Signals
from emgbench.control.source import SignalSource
from emgbench.profiles.library import load_profile
from emgbench.simulation.electrode import Tap
from emgbench.simulation.faults import Fault
from emgbench.simulation.socket import SocketModel
from emgbench.stimulus.generator import Stimulus
from emgbench.stimulus.settings import ChannelSettings, Mains, StimulusSettings

_PROFILE = "clinical-50"
_MAINS_HZ: Mains = 50
_RESTING_TONE = 0.015
_FRESH = ChannelSettings(emg_vpp=900e-6, median_hz=150, crosstalk_percent=5)


@dataclass(frozen=True)
class Scene:
    name: str
    about: str
    open_muscle: ChannelSettings = _FRESH
    close_muscle: ChannelSettings = _FRESH
    """Each muscle's signal at its greatest effort."""
    faults: tuple[Fault, ...] = ()


_WEAK = _FRESH.but(emg_vpp=290e-6)
_TIRING = _FRESH.but(median_hz=110, median_end_hz=50, glide_s=20)
_HUMMING = _FRESH.but(hum_vpp=10e-3, leak_percent=14, harmonics_percent=20)
SCENES = (
    Scene("All is well", "Strong muscles and healthy electrodes."),
    Scene(
        "Weak signal",
        "The same efforts barely pass ON, so the hand crawls. Calibrating again cures it.",
        _WEAK,
        _WEAK,
    ),
    Scene(
        "Mains hum",
        "A poor contact lets hum into the close electrode, and the hand closes by itself.",
        close_muscle=_HUMMING,
    ),
    Scene(
        "Fatigue",
        "Over 20 seconds the signal slides below the electrodes' band, and the hand slows.",
        _TIRING,
        _TIRING,
    ),
    Scene(
        "Broken wire",
        "The open electrode gives nothing, so the hand closes and stays closed.",
        faults=(Fault.NO_OUTPUT,),
    ),
    Scene(
        "Swapped cables",
        "The hand does the opposite of what is meant.",
        faults=(Fault.SWAPPED,),
    ),
)


class SimulatedMuscles(SignalSource):
    name = "Simulated muscles"
    is_simulated = True

    def __init__(self, scene: Scene = SCENES[0]) -> None:
        self.sensors = ["Open electrode", "Close electrode"]
        self._profile = load_profile(_PROFILE)
        self._socket = SocketModel(self._profile, self.rate_hz, _MAINS_HZ)
        self._efforts: tuple[float, ...] = (0.0, 0.0)
        self.scene = scene
        self._stimulus = Stimulus(self._settings(), self.rate_hz, {})
        self.show(scene)

    def show(self, scene: Scene) -> None:
        self.scene = scene
        self._socket.configure(self._profile, _MAINS_HZ, scene.faults)
        self._stimulus.update(self._settings(), {}, restart=True)

    def move(self, efforts: Sequence[float]) -> None:
        if tuple(efforts) != self._efforts:
            self._efforts = tuple(efforts)
            self._stimulus.update(self._settings(), {})

    def read(self, seconds: float) -> Signals:
        taps_v = self._socket.taps(self._stimulus.render(self._due(seconds)))
        return Signals(raw=taps_v[:, :, Tap.NOTCH], envelope=taps_v[:, :, Tap.ENVELOPE])

    def _settings(self) -> StimulusSettings:
        muscles = self.scene.open_muscle, self.scene.close_muscle
        opener, closer = (
            muscle.but(emg_vpp=muscle.emg_vpp * max(effort, _RESTING_TONE))
            for muscle, effort in zip(muscles, self._efforts, strict=True)
        )
        return StimulusSettings((opener, closer), _MAINS_HZ)
