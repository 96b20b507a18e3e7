"""A bar for each site, on one scale."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from ...widgets.theme import colour, font

_LABEL_PX = 18
_OVER_REST = 15.0  # The first full scale, in resting levels, so that rest does not fill the bars.


class LiveBars(QWidget):
    def __init__(self, widest_px: int = 54, *, is_centred: bool = False) -> None:
        super().__init__()
        self._widest_px, self._left_share = widest_px, 0.5 if is_centred else 1.0
        self.setAccessibleName("Signal at each site")
        self.setMinimumSize(120, 90)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.reset()

    def reset(self) -> None:
        self.forces: list[float] = []
        self._first_site, self._top = 1, 0.0

    def show_forces(self, forces: list[float], first_site: int) -> None:
        self.forces, self._first_site = forces, first_site
        self._top = max(self._top or _OVER_REST * min(forces), *forces)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        pitch = min(self._widest_px, self.width() / max(1, len(self.forces)))
        left, height = (
            self._left_share * (self.width() - pitch * len(self.forces)),
            self.height() - _LABEL_PX,
        )
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setFont(font(12))
            for index, force in enumerate(self.forces):
                x = left + index * pitch
                painter.setPen(Qt.PenStyle.NoPen)
                for role, share in (("control", 1.0), ("accent", force / (self._top or 1.0))):
                    painter.setBrush(colour(role))
                    box = QRectF(x + 3, height * (1 - share), pitch - 6, height * share)
                    painter.drawRoundedRect(box, 4, 4)
                painter.setPen(colour("muted"))
                name = str(self._first_site + index)
                painter.drawText(
                    QRectF(x, height, pitch, _LABEL_PX), Qt.AlignmentFlag.AlignCenter, name
                )
