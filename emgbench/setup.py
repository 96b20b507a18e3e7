"""A setup: everything on the front panel, as one value and as a file."""

from pathlib import Path, PureWindowsPath

from emgbench.devices.settings import RigSettings
from emgbench.parameters import Settings
from emgbench.simulation.settings import ElectrodeSettings
from emgbench.stimulus.settings import ChannelSettings, StimulusSettings
from emgbench.storage.disk import exists, home_folder
from emgbench.storage.documents import Format


class Setup(Settings, frozen=True):
    stimulus: StimulusSettings = StimulusSettings()
    electrode: ElectrodeSettings = ElectrodeSettings()
    rig: RigSettings = RigSettings()


SETUP = Format("setup", 1, Setup)


def last_setup_path() -> Path:
    return home_folder() / "last-setup.json"


def load_setup(path: Path) -> Setup:
    setup = SETUP.load(path)
    channels = tuple(_refind_recording(c, path.parent) for c in setup.stimulus.channels)
    return setup.but(stimulus=setup.stimulus.but(channels=channels))


def _refind_recording(channel: ChannelSettings, folder: Path) -> ChannelSettings:
    """A setup that was copied to another computer finds its recording beside it."""
    if channel.recording is None or exists(Path(channel.recording.path)):
        return channel
    beside = folder / PureWindowsPath(channel.recording.path).name  # Splits at either slash.
    if not exists(beside):
        return channel
    return channel.but(recording=channel.recording.but(path=str(beside.resolve())))
