"""Colours, type and the style sheet. Widgets name a colour by its role and look it up to paint."""

import dataclasses
from dataclasses import dataclass
from string import Template

from PySide6.QtGui import QColor, QFont, QIcon, QPalette
from PySide6.QtWidgets import QApplication

from emgbench.files.shipped import shipped_path


@dataclass(frozen=True)
class Theme:
    window: str
    card: str
    well: str
    control: str
    hover: str
    line: str
    text: str
    muted: str
    faint: str
    accent: str
    good: str
    warning: str
    bad: str
    # Blue and orange stay apart in every common form of colour blindness.
    ch1: str
    ch2: str
    extra1: str
    extra2: str


THEMES = {
    "dark": Theme(
        window="#0e1218", card="#171d26", well="#0b0f14", control="#242d3a", hover="#303b4c",
        line="#2a3442", text="#e7ecf3", muted="#9aa7b8", faint="#5b6879", accent="#3574e0",
        good="#3ecf8e", warning="#f2cc4d", bad="#ff7070", ch1="#56b4e9", ch2="#f0a830",
        extra1="#d98cc0", extra2="#2fc4a0",
    ),
    "light": Theme(
        window="#e9edf2", card="#ffffff", well="#f7f9fb", control="#e8edf3", hover="#d9e1ea",
        line="#d0d8e2", text="#17202c", muted="#556274", faint="#9aa6b5", accent="#2563cf",
        good="#0b7d50", warning="#8a6500", bad="#c62f2f", ch1="#0072b2", ch2="#c96a00",
        extra1="#b04f8f", extra2="#00846a",
    ),
}  # fmt: skip
CHANNEL_ROLES = ("ch1", "ch2")
_FAMILIES = ["Inter", "Segoe UI", "Helvetica Neue", "Noto Sans", "DejaVu Sans"]


def colour(role: str, alpha: float = 1.0) -> QColor:
    application = QApplication.instance()
    name = application.property("theme") if application else None
    found = QColor(getattr(THEMES[name or "dark"], role))
    found.setAlphaF(alpha)
    return found


def font(size_px: int = 13, *, bold: bool = False) -> QFont:
    made = QFont(_FAMILIES)
    made.setPixelSize(size_px)
    made.setWeight(QFont.Weight.DemiBold if bold else QFont.Weight.Normal)
    made.setFeature(QFont.Tag("tnum"), 1)  # Digits of one width, so that readings do not jitter.
    made.setFeature(QFont.Tag("calt"), 0)  # Or a typed "->" would be shown as an arrow.
    return made


def icon(name: str) -> QIcon:
    return QIcon(str(shipped_path("icons", f"{name}.svg")))


def apply_theme(name: str) -> None:
    """Restyle the whole program. Each widget then receives a palette change."""
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    if application.property("theme") == name:
        return
    if application.property("theme") is None:
        application.setStyle("Fusion")
        application.setFont(font())
    application.setProperty("theme", name)
    application.setPalette(_palette())
    sheet = Template(shipped_path("style.qss").read_text("utf-8"))
    icons = shipped_path("icons").as_posix()
    application.setStyleSheet(sheet.substitute(dataclasses.asdict(THEMES[name]), icons=icons))


def _palette() -> QPalette:
    palette = QPalette(colour("control"), colour("window"))
    role = QPalette.ColorRole
    for parts, name in [
        ((role.WindowText, role.Text, role.ButtonText, role.ToolTipText), "text"),
        ((role.Base, role.AlternateBase), "well"),
        ((role.Highlight, role.Link), "accent"),
        ((role.PlaceholderText,), "faint"),
    ]:
        for part in parts:
            palette.setColor(part, colour(name))
    palette.setColor(role.HighlightedText, QColor("white"))
    return palette
