"""A printable page, in the subset of HTML that Qt can lay out too."""

import base64
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from html import escape
from typing import Protocol

from emgbench.records.clinic import Clinic
from emgbench.reports.bar import bar_svg, key_svg
from emgbench.reports.colours import THEMES
from emgbench.reports.table import BAR_COLUMN, Table
from emgbench.version import VERSION

COLOURS = {"good": "#0b7d50", "bad": "#c62f2f", "warning": "#8a6500"}
_STYLE = """
body { color: #17202c; }
h1 { font-size: 20px; margin: 0; } h2 { font-size: 13px; margin: 12px 0 3px 0; }
p { margin: 3px 0; } table { border-collapse: collapse; }
td, th { padding: 1px 10px 1px 0; text-align: left; vertical-align: top; }
th { color: #556274; border-bottom: 1px solid #d0d8e2; }
.muted { color: #556274; } .typed { white-space: pre-wrap; }
"""
_BROWSER_STYLE = """
body { font: 14px/1.4 Inter, 'Segoe UI', sans-serif; max-width: 720px; margin: 24px auto; }
body { font-variant-ligatures: none; } svg { font-family: inherit; }
@page { size: A4; margin: 12mm; }
@media print { body { font-size: 9px; margin: 0; } p svg { width: 24%; height: auto; } }
td svg { display: block; margin-top: 3px; } @media print { td svg { height: 10px; margin: 0; } }
"""
_LOGO_PX = (150, 48)
_BAR_PX = 140
_LONGEST_LARGE_BANNER = 80  # Letters that fit on one line.
_FOOT = f"emgbench {VERSION} is a bench tool, not a medical device."


class Embedder(Protocol):
    def __call__(self, svg: str, *, is_in_text: bool) -> str:
        """The HTML for a picture. One that `is_in_text` keeps its size against the letters."""


@dataclass
class Sheet:
    """Every method takes plain text and escapes it: nothing typed can become markup."""

    title: str
    clinic: Clinic = field(default_factory=Clinic)
    _parts: list[str | list[str] | Table] = field(default_factory=list)

    def banner(self, word: str, text: str, tone: str) -> None:
        size_px = 16 if len(text) <= _LONGEST_LARGE_BANNER else 13
        style = f"font-size: {size_px}px; font-weight: bold; margin: 8px 0; color: {COLOURS[tone]}"
        self._parts.append(f'<p style="{style}">{escape(word)}: {escape(text)}</p>')

    def heading(self, text: str) -> None:
        self._parts.append(f"<h2>{escape(text)}</h2>")

    def paragraph(self, text: str) -> None:
        self._parts.append(f'<p class="typed">{escape(text)}</p>')

    def section(self, heading: str, sentences: Sequence[str]) -> None:
        """Add a heading and a paragraph, or nothing if there are no sentences."""
        if sentences:
            self.heading(heading)
            self.paragraph(" ".join(sentences))

    def items(self, heading: str, items: Sequence[str]) -> None:
        """Like a section, with a paragraph for each item."""
        if items:
            self.heading(heading)
        for item in items:
            self.paragraph(item)

    def pairs(self, pairs: Mapping[str, str]) -> None:
        rows = (
            f'<tr><td class="muted" width="100">{escape(name)}</td>'
            f'<td class="typed">{escape(text)}</td></tr>'
            for name, text in pairs.items()
        )
        self._parts.append(f"<table>{''.join(rows)}</table>")

    def table(self, table: Table) -> None:
        self._parts.append(table)

    def pictures(self, svgs: list[str]) -> None:
        self._parts.append(svgs)

    def signatures(self, *names: str) -> None:
        cells = "".join(f'<td class="muted"><br><br>{"_" * 26}<br>{escape(n)}</td>' for n in names)
        self._parts.append(f'<table width="100%"><tr>{cells}</tr></table>')

    def _head(self) -> str:
        clinic, title = self.clinic, f"<h1>{escape(self.title)}</h1>"
        if clinic == Clinic():
            return title
        lines = [f"<b>{escape(clinic.name)}</b>", *map(escape, clinic.address.splitlines())]
        cells = [
            f"<td>{title}</td>",
            f'<td align="right" style="text-align: right">{"<br>".join(lines)}</td>',
        ]
        cells += [_logo_cell(clinic)] if clinic.logo_png else []
        return f'<table width="100%"><tr>{"".join(cells)}</tr></table>'

    def html(self, embed: Embedder | None = None) -> str:
        """The sheet as HTML: for a browser, or with `embed` replacing each SVG, as a PDF needs."""
        style = _STYLE if embed else _STYLE + _BROWSER_STYLE
        body = "\n".join(_html_of(part, embed or _as_it_is) for part in self._parts)
        title = escape(self.title)
        return (
            f'<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8"><title>{title}</title>'
            f"<style>{style}</style></head>\n<body>{self._head()}\n{body}\n"
            f'<p class="muted">{_FOOT}</p></body></html>\n'
        )


def _as_it_is(svg: str, *, is_in_text: bool) -> str:
    return svg


def _html_of(part: str | list[str] | Table, embed: Embedder) -> str:
    if isinstance(part, list):
        return f"<p>{' '.join(embed(svg, is_in_text=False) for svg in part)}</p>"
    return part if isinstance(part, str) else _table_html(part.with_room_for_bars(), embed)


def _table_html(table: Table, embed: Embedder) -> str:
    theme, columns = THEMES["light"], len(table.headings)
    head = "".join(f'<th align="left">{escape(text)}</th>' for text in table.headings)
    rows = [f"<thead><tr>{head}</tr></thead>"]
    for row in table.rows:
        style = row.tone and f' style="color: {COLOURS[row.tone]}; font-weight: bold"'
        cells = [*map(escape, row.cells), *[""] * (columns - len(row.cells))]
        if row.bar:
            cells[BAR_COLUMN] = embed(bar_svg(row.bar, _BAR_PX, theme), is_in_text=True)
        rows.append(f"<tr>{''.join(f'<td{style}>{cell}</td>' for cell in cells)}</tr>")
    if table.has_bars:
        key = embed(key_svg(theme), is_in_text=True)
        rows.append(f'<tr><td colspan="{columns}" style="padding: 5px 0 6px 0">{key}</td></tr>')
    return f'<table width="100%">{"".join(rows)}</table>'


def _logo_cell(clinic: Clinic) -> str:
    scale = min(most / side for most, side in zip(_LOGO_PX, clinic.logo_size_px, strict=True))
    width, height = (max(1, round(side * scale)) for side in clinic.logo_size_px)
    source = f"data:image/png;base64,{base64.b64encode(clinic.logo_png).decode()}"
    image = f'<img src="{source}" width="{width}" height="{height}" alt="Logo">'
    return f'<td width="{width + 10}">{image}</td>'
