"""A right hand, in millimetres: x towards the thumb, y to the fingers, z out of the palm."""

import functools
import math
from dataclasses import dataclass

import numpy as np

from emgbench.arrays import Floats
from emgbench.control.hand import TOUCHES_AT

BALL_AT, BALL_RADIUS = np.array([4.0, 82.0, 42.0]), 29.0
_OPEN_DEG, _FIST_DEG = np.array([-4, 6, 4]), np.array([62, 78, 48])
_BONES_MM, _RADII_MM = np.array([43, 27, 19]), np.array([10.2, 9.2, 8.3, 7.2])
_KNUCKLES = ((-30, 84, 0.82, -9), (-10.5, 92, 0.96, -3), (10, 95, 1.02, 1), (30, 91, 0.95, 6))
"""From the little finger: across, along, relative size, and spread in degrees."""
_THUMB_BASE, _THUMB_RADII_MM = (24, 24, 6), np.array([16, 12, 10.4, 8.8])
_THUMB_OPEN = ((54, 44, 20), (70, 66, 36), (76, 87, 48))
_THUMB_ON_BALL = ((40, 40, 38), (33, 54, 66), (17, 72, 77))
_THUMB_PINCHING = ((42, 42, 34), (37, 62, 55), (29, 83, 62))
_PALM_SECTIONS = (
    (6, 23, 17),
    (24, 33, 18),
    (52, 40, 15),
    (78, 41, 12.5),
    (88, 36, 10),
    (94, 18, 8),
)
"""The palm's cross-sections: the distance along, half the width, and half the thickness."""


@dataclass(frozen=True)
class Digit:
    joints: Floats
    """The joints' positions, from the knuckle to the tip."""
    radii: Floats
    pad: Floats
    """The direction in which its tip presses."""
    first_hinge: int = 0
    """The first joint drawn with a hinge. The thumb's joint 0 is hidden inside the palm."""


def digits(closure: float, *, holds: bool) -> list[Digit]:
    """Around an object, each finger stops joint by joint where it touches."""
    share = closure / TOUCHES_AT if holds else closure
    fingers = []
    for knuckle in _KNUCKLES:
        last_deg = _wrapped_deg(knuckle) if holds else _FIST_DEG
        joints = _finger(knuckle, _OPEN_DEG + share * (last_deg - _OPEN_DEG), share)
        _, along, out = (joints[-1] - joints[-2]) / np.linalg.norm(joints[-1] - joints[-2])
        fingers.append(Digit(joints, _RADII_MM * knuckle[2] ** 0.5, np.array([0, -out, along])))
    first, last = np.array([_THUMB_OPEN, _THUMB_ON_BALL if holds else _THUMB_PINCHING])
    joints = np.vstack([_THUMB_BASE, first + share * (last - first)])
    towards = BALL_AT + np.array([0, 20, -10]) - joints[-1]
    return [*fingers, Digit(joints, _THUMB_RADII_MM, towards / np.linalg.norm(towards), 1)]


def _finger(knuckle: tuple[float, float, float, float], bends_deg: Floats, share: float) -> Floats:
    x, y, size, spread_deg = knuckle
    bends, spread = np.radians(np.cumsum(bends_deg)), math.radians(spread_deg) * (1 - 1.3 * share)
    along = np.cos(bends)
    headings = np.column_stack([math.sin(spread) * along, math.cos(spread) * along, np.sin(bends)])
    return np.cumsum([(x, y, 0), *(size * _BONES_MM[:, np.newaxis] * headings)], axis=0)


@functools.cache
def _wrapped_deg(knuckle: tuple[float, float, float, float]) -> Floats:
    bends_deg = _OPEN_DEG.astype(float)
    for joint in range(3):
        while bends_deg[joint] < _FIST_DEG[joint]:
            start, end = _finger(knuckle, bends_deg, 1.0)[joint : joint + 2]
            clear_mm = np.linalg.norm(np.linspace(start, end, 6)[1:] - BALL_AT, axis=1).min()
            if clear_mm < BALL_RADIUS + _RADII_MM[joint + 1] - 1:
                break
            bends_deg[joint] += 2
    return bends_deg


@functools.cache
def palm() -> Floats:
    """Points on the palm's surface."""
    angles = np.linspace(0, 2 * np.pi, 24, endpoint=False)
    across, out = (np.sign(wave) * np.abs(wave) ** 0.6 for wave in (np.cos(angles), np.sin(angles)))
    rings = [np.column_stack([w * across, np.full(24, y), t * out]) for y, w, t in _PALM_SECTIONS]
    return np.vstack(rings)


def on_palm(outline: tuple[tuple[float, float], ...], side: int) -> Floats:
    """An outline laid on the palm for a `side` of 1, or on the back of the hand for −1."""
    x, y = np.transpose(outline)
    along, _, half_mm = np.transpose(_PALM_SECTIONS)
    return np.column_stack([x, y, side * 0.97 * np.interp(y, along, half_mm)])


def view_of(turn: float) -> Floats:
    """The rotation to screen axes (right, down, towards the viewer), for a `turn` of 0 to 1."""
    angle, tilt = math.radians(-118 + 180 * (turn - 0.5)), math.radians(10)
    cos, sin = math.cos(angle), math.sin(angle)
    about_wrist = np.array([[cos, 0, -sin], [0, 1, 0], [sin, 0, cos]])
    cos, sin = math.cos(tilt), math.sin(tilt)
    return np.asarray(about_wrist @ [[1, 0, 0], [0, -cos, sin], [0, sin, cos]])
