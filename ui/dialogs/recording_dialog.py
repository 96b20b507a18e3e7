"""Opening a recording: a preview, and the questions that the file leaves open."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QDialog, QFormLayout, QWidget

from emgbench.analysis.decimate import decimate
from emgbench.analysis.kind import Kind
from emgbench.errors import EmgbenchError
from emgbench.recordings.readers import SUFFIXES, read_recording
from emgbench.recordings.recording import Channel, Recording
from emgbench.reports.table import Row, Table
from emgbench.stimulus.settings import RECORDING_RATE, RecordingChoice

from ..services.background import Worker
from ..services.instrument import Instrument
from ..services.user_files import UserFiles
from ..widgets.basic import button, column, label, row
from ..widgets.choices import Picker
from ..widgets.fields import NumberField
from ..widgets.plot import Axis, Plot
from ..widgets.table import TableView

RECORDING_FILES = {"Recordings": SUFFIXES}
_User = Callable[[RecordingChoice, Recording], object]
KIND_WORDS = {Kind.RAW: "Raw EMG", Kind.ENVELOPE: "An envelope", Kind.OTHER: "Not EMG"}
_MOST_SHOWN = 40
_UNITS = {None: "Not known", "V": "V", "mV": "mV", "µV": "µV"}


class RecordingDialog(QDialog):
    def __init__(
        self,
        parent: QWidget,
        path: Path,
        recording: Recording,
        earlier: RecordingChoice | None = None,
    ) -> None:
        """`recording` is as it was read, with the time column of any `earlier` choice."""
        super().__init__(parent)
        self.setWindowTitle(path.name)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._path, self.as_read = path, recording
        self._read_with = earlier.time_column if earlier else None
        self._worker = Worker(self, self._refuse)
        self.channel: Picker[int] = Picker("Channel")
        self.kind = Picker("Kind", {kind: KIND_WORDS[kind] for kind in Kind})
        self.time_column: Picker[int | None] = Picker("Time column")
        self.rows = TableView("The first rows")
        self.rows.setFixedHeight(150)
        self.rate = NumberField(RECORDING_RATE, hint="The file does not say: type it, in Hz")
        self.unit: Picker[str | None] = Picker("Unit")
        self.about = label(look="muted", wrap=True)
        self._preview = Plot("Preview", Axis(""), Axis(""))
        self._preview.setMinimumSize(620, 170)
        self._trace = self._preview.curve("ch1")
        self.use = button("Use this recording", self.accept, "primary")
        self.use.setDefault(True)

        form = QFormLayout()
        for control in (self.time_column, self.channel, self.rate, self.unit, self.kind):
            form.addRow(control.accessibleName(), control)
        buttons = row((self.about, 1), button("Cancel", self.reject), self.use)
        self.setLayout(column((self._preview, 1), self.rows, form, buttons, spacing=10, margin=16))
        self._show_rows()
        self.rows.setVisible(bool(recording.first_rows))
        form.setRowVisible(self.time_column, bool(recording.first_rows))
        self.channel.chosen.connect(self._show_channel)
        self.time_column.chosen.connect(self._read_again)
        self.rate.textChanged.connect(self._check)
        self._take(recording, earlier.channel if earlier else None)
        if earlier:
            self._restore(earlier)
        self.rate.setFocus()

    @property
    def _channel(self) -> Channel:
        return self.as_read.channels[self.channel.value]

    @property
    def choice(self) -> RecordingChoice:
        """The user's answers. The file's own rate is not copied, because the field rounds it."""
        channel = self._channel
        rate_hz = self.rate.value if self.rate.isModified() or channel.rate_hz is None else None
        return RecordingChoice(
            str(self._path.resolve()),
            channel.name,
            rate_hz,
            self.unit.value if self.unit.value != channel.unit else None,
            self.kind.value if self.kind.value != channel.kind else None,
            self._read_with,
        )

    @property
    def recording(self) -> Recording:
        choice = self.choice
        return self.as_read.told(choice.rate_hz, choice.unit, choice.kind)

    def _show_rows(self) -> None:
        names, *rows = self.as_read.first_rows or [[]]
        titles = [f"{n}: {name}" if name else str(n) for n, name in enumerate(names, start=1)]
        shown = [Row(tuple(cell[:30] for cell in cells[:_MOST_SHOWN])) for cells in rows]
        self.rows.show_table(Table(tuple(titles[:_MOST_SHOWN]), shown))
        self.time_column.set_options({None: "Find it", 0: "None", **dict(enumerate(titles, 1))})
        self.time_column.set_value(self._read_with)

    def _restore(self, earlier: RecordingChoice) -> None:
        if earlier.rate_hz:
            self.rate.set_value(earlier.rate_hz)
            self.rate.setModified(True)
        self.unit.set_value(earlier.unit or self._channel.unit)
        self.kind.set_value(earlier.kind or self._channel.kind)

    def _read_again(self, time_column: int | None) -> None:
        def take(recording: Recording) -> None:
            self._read_with = time_column
            self.rate.clear()
            self._take(recording, None)

        self.use.setEnabled(False)
        path = self._path
        self._worker.start(
            lambda job: read_recording(
                path, time_column=time_column, progress=lambda _: job.check_cancelled()
            ),
            take,
        )

    def _refuse(self, error: EmgbenchError) -> None:
        self.time_column.set_value(self._read_with)
        self._check()
        self.about.setText(str(error))

    def _take(self, recording: Recording, channel: str | None) -> None:
        self.as_read, names = recording, [each.name for each in recording.channels]
        self.channel.set_options(dict(enumerate(names)))
        self.channel.set_value(names.index(recording.pick(channel).name))
        self._show_channel()

    def _show_channel(self) -> None:
        channel = self._channel
        if channel.rate_hz:
            self.rate.set_value(channel.rate_hz)
        self.unit.set_options({channel.unit: channel.unit} | _UNITS if channel.unit else _UNITS)
        self.unit.set_value(channel.unit)
        self.kind.set_value(channel.kind)
        self._trace.setData(*decimate(channel.samples, 1, len(channel.samples) // 600))
        self._preview.view.autoRange(items=[self._trace])
        self._preview.set_note(f"{len(channel.samples):,} samples")
        self._check()

    def _check(self) -> None:
        samples, rate_hz = len(self._channel.samples), self.rate.value
        self.use.setEnabled(rate_hz is not None)
        length = f"That makes it {samples / rate_hz:.1f} s long." if rate_hz else self.rate.problem
        self.about.setText(" ".join([length, *self.as_read.warnings]))


class RecordingOpener(QObject):
    """Asks for a file, reads it in the background, and shows the dialog."""

    def __init__(self, parent: QWidget, instrument: Instrument, user_files: UserFiles) -> None:
        super().__init__(parent)
        self._parent, self._user_files = parent, user_files
        self._worker = Worker(self, instrument.report)

    def read(self, use: _User, path: Path | None = None) -> None:
        if chosen := path or self._user_files.ask_to_open("Open a recording", RECORDING_FILES):
            self._worker.start(
                lambda job: read_recording(chosen, progress=lambda _: job.check_cancelled()),
                partial(self._ask, use, chosen),
            )

    def _ask(self, use: _User, path: Path, recording: Recording) -> None:
        dialog = RecordingDialog(self._parent, path, recording)
        dialog.accepted.connect(lambda: use(dialog.choice, dialog.recording))
        dialog.open()
