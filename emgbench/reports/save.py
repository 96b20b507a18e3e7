"""Writing a report in the form that its file name asks for."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import TypeAlias, TypeVar

from emgbench.analysis.myotest import MYOTEST, Myotest
from emgbench.checks.report import CHECK, Report
from emgbench.errors import BadInputError
from emgbench.records.surveys import SURVEY, Survey
from emgbench.reports.check_sheet import check_sheet
from emgbench.reports.myotest_sheet import myotest_sheet
from emgbench.reports.sheet import Sheet
from emgbench.reports.survey_sheet import survey_sheet
from emgbench.storage.disk import write_bytes
from emgbench.storage.documents import Format

T = TypeVar("T")
Printable: TypeAlias = Report | Survey | Myotest
SHEET_FILES = {"PDF": ["pdf"], "Web page": ["html", "htm"]}
REPORT_FILES = {**SHEET_FILES, "Data": ["json"]}


def check_destination(path: Path) -> None:
    if not any(path.suffix.lower()[1:] in suffixes for suffixes in REPORT_FILES.values()):
        raise BadInputError(
            f"Cannot tell what to write from '{path.name}'. End it in .pdf, .html or .json."
        )
    if not os.path.isdir(path.parent):  # noqa: PTH112 - Path.is_dir raises on a forbidden name
        raise BadInputError(f"Cannot write {path}: there is no folder {path.parent}.")


def save_report(result: Printable, path: Path, pdf_of: Callable[[Sheet], bytes]) -> None:
    """`pdf_of` comes from above, because laying out a PDF takes Qt."""
    check_destination(path)
    match result:
        case Report():
            _save(result, CHECK, check_sheet, path, pdf_of)
        case Survey():
            _save(result, SURVEY, survey_sheet, path, pdf_of)
        case Myotest():
            _save(result, MYOTEST, myotest_sheet, path, pdf_of)


def save_sheet(sheet: Sheet, path: Path, pdf_of: Callable[[Sheet], bytes]) -> None:
    is_pdf = path.suffix.lower() == ".pdf"
    write_bytes(path, pdf_of(sheet) if is_pdf else sheet.html().encode(errors="replace"))


def _save(
    result: T,
    format_: Format[T],
    sheet_of: Callable[[T], Sheet],
    path: Path,
    pdf_of: Callable[[Sheet], bytes],
) -> None:
    if path.suffix.lower() == ".json":
        format_.save(result, path)
    else:
        save_sheet(sheet_of(result), path, pdf_of)
