"""The clinic's name, address and logo."""

from pathlib import Path

from PySide6.QtCore import QBuffer, QSize, Qt
from PySide6.QtGui import QImageReader, QImageWriter, QPixmap
from PySide6.QtWidgets import QFormLayout, QLabel, QLineEdit, QWidget

from emgbench.errors import BadInputError
from emgbench.records.clinic import LARGEST_LOGO_PX, Clinic, load_clinic, save_clinic
from emgbench.records.patients import tidied

from ..services.user_files import UserFiles
from ..widgets.basic import STRETCH, button, label, row
from ..widgets.form_dialog import FormDialog

_PICTURES = {"Pictures": ["png", "jpg", "jpeg", "bmp", "gif"]}
_KINDS = {b"png", b"jpeg", b"jpg", b"bmp", b"gif"}
_PREVIEW_PX = QSize(180, 60)


class ClinicDialog(FormDialog):
    def __init__(self, parent: QWidget, user_files: UserFiles) -> None:
        super().__init__(parent, "Clinic")
        self._user_files, clinic = user_files, Clinic()
        try:
            clinic = load_clinic()
        except BadInputError as error:
            self.problem.setText(str(error))
        self.name = QLineEdit(clinic.name, maxLength=120)
        self.address = QLineEdit(clinic.address, maxLength=200, placeholderText="Optional")
        self._preview = QLabel()
        self._remove = button("No logo", lambda: self._take_logo(b""))
        form = QFormLayout()
        for name, field in (("Name", self.name), ("Address", self.address)):
            field.setAccessibleName(name)
            form.addRow(name, field)
        choose = button("Choose a logo…", self._choose_logo)
        form.addRow("Logo", row(self._preview, choose, self._remove, STRETCH))
        self.lay_out(label("They head every sheet that you save or print.", "muted"), form)
        self._take_logo(clinic.logo_png)

    def apply(self) -> None:
        save_clinic(Clinic(tidied(self.name.text()), tidied(self.address.text()), self._logo_png))

    def _choose_logo(self) -> None:
        if path := self._user_files.ask_to_open("Choose a logo", _PICTURES):
            try:
                self._take_logo(_as_png(path))
                self.problem.clear()
            except BadInputError as error:
                self.problem.setText(str(error))

    def _take_logo(self, png: bytes) -> None:
        self._logo_png, picture = png, QPixmap()
        if png and picture.loadFromData(png):
            smooth = Qt.TransformationMode.SmoothTransformation
            self._preview.setPixmap(
                picture.scaled(_PREVIEW_PX, Qt.AspectRatioMode.KeepAspectRatio, smooth)
            )
        for part in (self._preview, self._remove):
            part.setVisible(bool(png))


def _as_png(path: Path) -> bytes:
    """Convert a logo to a PNG small enough for a sheet, dropping its metadata."""
    reader = QImageReader(str(path))
    reader.setDecideFormatFromContent(True)
    reader.setAutoTransform(True)
    picture = reader.read() if bytes(reader.format().data()) in _KINDS else None
    if picture is None or picture.isNull():
        raise BadInputError(f"{path.name} cannot be read as a PNG, JPEG, BMP or GIF picture.")
    largest = QSize(*LARGEST_LOGO_PX)
    size = picture.size().scaled(
        largest.boundedTo(picture.size()), Qt.AspectRatioMode.KeepAspectRatio
    )
    picture = picture.scaled(
        size.expandedTo(QSize(1, 1)), mode=Qt.TransformationMode.SmoothTransformation
    )
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    QImageWriter(buffer, b"png").write(picture)
    return bytes(buffer.data().data())
