"""Painting the hand: shaded solids, from the furthest to the nearest."""

import functools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import Enum, auto
from functools import partial

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import (
    QColor,
    QLinearGradient,
    QPainter,
    QPainterPath,
    QPen,
    QPolygonF,
    QRadialGradient,
)

from emgbench.arrays import Floats
from emgbench.control.hand import HALF_OPEN

from . import hand_model as model

SCENE = QRectF(-112, -196, 218, 266)
_SQUEEZE = 0.1  # The closure that a full grip adds, as the ball gives way.
_ROUND = ((0.0, 150), (0.1, 112), (0.3, 88), (0.55, 104), (0.88, 150), (1.0, 128))
"""Across a rounded part, from its lit edge: the place, and the darkness in percent."""
_PALM_PAD = ((-27, 34), (-31, 76), (-10, 83), (28, 81), (27, 60), (8, 50), (2, 22), (-17, 20))
_BACK_PLATE = ((-17, 22), (-29, 52), (-29, 76), (0, 84), (29, 78), (29, 52), (17, 22))
_LAMP = ((-7, 36), (-7, 42), (7, 42), (7, 36))
_Part = tuple[float, Callable[[QPainter], None]]


class Thing(Enum):
    NONE = auto()
    BALL = auto()
    EGG = auto()
    CRACKED_EGG = auto()


@dataclass(frozen=True)
class Pose:
    closure: float = HALF_OPEN
    turn: float = 0.5
    grip: float = 0.0
    thing: Thing = Thing.NONE


@dataclass(frozen=True)
class Finish:
    shell: str = "#dde3ec"
    rubber: str = "#3b4452"
    metal: str = "#77839a"
    lamp: str = "#4aa3ff"


def paint_hand(painter: QPainter, pose: Pose, finish: Finish) -> None:
    view = model.view_of(pose.turn)
    closure = pose.closure + (_SQUEEZE * pose.grip if pose.thing == Thing.BALL else 0.0)
    _paint_wrist(painter, pose.turn, finish)
    parts: list[_Part] = [(4.0, partial(_paint_palm, turn=pose.turn, finish=finish))]
    for digit in model.digits(closure, holds=pose.thing != Thing.NONE):
        parts += _parts_of(digit, view, finish)
    if pose.thing != Thing.NONE:
        x, y, depth = model.BALL_AT @ view
        parts.append((depth, partial(_paint_thing, centre=QPointF(x, y), pose=pose)))
    for _, paint in sorted(parts, key=lambda part: part[0]):
        paint(painter)


def _parts_of(digit: model.Digit, view: Floats, finish: Finish) -> Iterator[_Part]:
    joints, pad, radii = digit.joints @ view, digit.pad @ view, digit.radii.tolist()

    def rod(start: Floats, end: Floats, first: float, last: float, ink: str) -> _Part:
        ends = QPointF(*start[:2]), QPointF(*end[:2])
        return (start[2] + end[2]) / 2, partial(_paint_rod, ends=ends, radii=(first, last), ink=ink)

    for bone in range(3):
        start, end = joints[bone : bone + 2]
        inset = 2.2 * (end - start) / np.linalg.norm(end - start)
        yield rod(start + inset, end - inset, radii[bone] - 0.5, radii[bone + 1], finish.shell)
    start, end = joints[2:] + 2.6 * pad
    yield rod(0.6 * start + 0.4 * end, end, radii[3] - 0.6, radii[3] - 0.9, finish.rubber)
    facing = view[0] * np.sign(view[0, 2])  # The hinges run across the hand.
    for joint in range(digit.first_hinge, 3):
        x, y, _ = joints[joint] + 0.82 * radii[joint] * facing
        depth = joints[max(joint - 1, 0) : joint + 2, 2].max() + 0.5
        size = 0.44 * radii[joint] * abs(facing[2]), 0.44 * radii[joint]
        yield depth, partial(_paint_pin, centre=QPointF(x, y), size=size, finish=finish)


def _rounded(start: QPointF, end: QPointF, ink: str) -> QLinearGradient:
    shading = QLinearGradient(start, end)
    shading.setStops(_stops(ink))
    return shading


@functools.cache
def _stops(ink: str) -> list[tuple[float, QColor]]:
    return [(place, QColor(ink).darker(darkness)) for place, darkness in _ROUND]


def _edge(ink: str) -> QPen:
    return QPen(QColor(ink).darker(260), 0.7)


def _paint_rod(
    painter: QPainter, ends: tuple[QPointF, QPointF], radii: tuple[float, float], ink: str
) -> None:
    along = ends[1] - ends[0]
    heading = math.atan2(-along.y(), along.x())
    path = QPainterPath()
    for centre, radius, from_deg in zip(ends, radii, (90, -90), strict=True):
        box = QRectF(centre.x() - radius, centre.y() - radius, 2 * radius, 2 * radius)
        if path.isEmpty():
            path.arcMoveTo(box, math.degrees(heading) + from_deg)
        path.arcTo(box, math.degrees(heading) + from_deg, 180)
    path.closeSubpath()
    across = QPointF(math.sin(heading), math.cos(heading)) * max(radii)
    across *= 1 if across.x() + across.y() > 0 else -1  # The light is above, on the left.
    middle = (ends[0] + ends[1]) / 2
    painter.setPen(_edge(ink))
    painter.setBrush(_rounded(middle - across, middle + across, ink))
    painter.drawPath(path)


def _paint_pin(
    painter: QPainter, centre: QPointF, size: tuple[float, float], finish: Finish
) -> None:
    painter.setPen(Qt.PenStyle.NoPen)
    for share, ink in ((1.0, finish.rubber), (0.5, finish.metal)):
        painter.setBrush(QColor(ink))
        painter.drawEllipse(centre, share * size[0], share * size[1])


def _smooth_outline(points: Floats) -> QPainterPath:
    corners = [QPointF(x, y) for x, y, _ in points]
    path = QPainterPath((corners[-1] + corners[0]) / 2)
    for corner, following in zip(corners, [*corners[1:], corners[0]], strict=True):
        path.quadTo(corner, (corner + following) / 2)
    return path


@functools.lru_cache(maxsize=4)
def _palm_outline(turn: float) -> QPainterPath:
    """The palm is convex, so its outline joins the furthest point in each direction."""
    points, angles = model.palm() @ model.view_of(turn), np.linspace(0, 2 * np.pi, 72)
    furthest = np.argmax(points[:, :2] @ [np.cos(angles), np.sin(angles)], axis=0)
    return _smooth_outline(points[list(dict.fromkeys(furthest.tolist()))])


def _paint_palm(painter: QPainter, turn: float, finish: Finish) -> None:
    outline, view = _palm_outline(turn), model.view_of(turn)
    box, side = outline.boundingRect(), 1 if view[2, 2] > 0 else -1
    painter.setPen(_edge(finish.shell))
    painter.setBrush(_rounded(box.topLeft(), box.topRight() + QPointF(0, 10), finish.shell))
    painter.drawPath(outline)
    plates: list[tuple[tuple[tuple[float, float], ...], str]] = [(_PALM_PAD, finish.rubber)]
    if side < 0:
        plates = [(_BACK_PLATE, finish.rubber), (_LAMP, finish.lamp)]
    for plate, ink in plates:
        painter.setBrush(_rounded(box.topLeft(), box.topRight(), ink))
        painter.drawPath(_smooth_outline(model.on_palm(plate, side) @ view))


def _paint_wrist(painter: QPainter, turn: float, finish: Finish) -> None:
    def drum(top: float, bottom: float, half_top: float, half_bottom: float, ink: str) -> None:
        path = QPainterPath(QPointF(-half_top, top))
        path.quadTo(0, top - 8, half_top, top)
        path.lineTo(half_bottom, bottom)
        path.quadTo(0, bottom + 9, -half_bottom, bottom)
        path.closeSubpath()
        painter.setPen(_edge(ink))
        painter.setBrush(_rounded(QPointF(-half_bottom, 0), QPointF(half_bottom, 0), ink))
        painter.drawPath(path)

    drum(20, 62, 25, 30, finish.rubber)
    drum(14, 18, 24, 24.5, finish.lamp)
    drum(-8, 13, 22, 24, finish.metal)
    painter.setPen(QPen(QColor(finish.metal).darker(190), 1.1))
    for angle in np.pi * (turn + np.arange(24) / 12):  # Grooves, by which it is seen to turn.
        if (near := math.cos(angle)) > 0.2:
            x = 22.5 * math.sin(angle)
            painter.drawLine(QPointF(x, 4 * near), QPointF(x, 10 + 4 * near))


def _paint_thing(painter: QPainter, centre: QPointF, pose: Pose) -> None:
    radius = model.BALL_RADIUS
    if pose.thing == Thing.BALL:
        ink = QColor.fromHsvF(0.47 * (1 - pose.grip) ** 0.8, 0.68, 0.86)  # Green, through to red.
        size = radius * (1 + 0.14 * pose.grip), radius * (1 - 0.14 * pose.grip)
    else:
        ink, size = QColor("#ecc9a0"), (radius * 0.95, radius * 1.08)
    shading = QRadialGradient(centre - QPointF(9, 11), 1.5 * radius)
    for place, darkness in ((0, 62), (0.3, 92), (1, 190)):
        shading.setColorAt(place, ink.darker(darkness))
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(shading)
    painter.drawEllipse(centre, *size)
    if pose.thing == Thing.CRACKED_EGG:
        painter.setPen(QPen(QColor("#4a2f14"), 2))
        crack = [centre + QPointF(8 * n, 6 * (-1) ** n) for n in range(-3, 4)]
        painter.drawPolyline(QPolygonF(crack))
