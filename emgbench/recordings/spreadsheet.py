"""Excel workbooks. A sheet is read as the text table that it would be saved as."""

import io
import re
import warnings
from collections.abc import Iterable
from contextlib import closing
from datetime import date, time, timedelta
from pathlib import Path

from emgbench.errors import BadInputError
from emgbench.recordings.provenance import with_table_provenance
from emgbench.recordings.recording import MOST_CHANNELS, ProgressCallback, Recording, left_out
from emgbench.recordings.table.reader import read_text_table

_MOST_ROWS = 1_048_576


def read_xlsx(path: Path, progress: ProgressCallback, time_column: int | None) -> Recording:
    """The first sheet that holds a recording. A formula gives its stored value, and is not run."""
    import openpyxl

    with path.open("rb") as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # openpyxl warns about styles and extensions.
        with closing(openpyxl.load_workbook(file, read_only=True, data_only=True)) as book:
            problem = BadInputError(f"{path.name} has no sheets.")
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # Many programs store a sheet's dimensions wrongly.
                text = _as_text(sheet.iter_rows(values_only=True), progress)
                try:
                    found = read_text_table(
                        path.name, io.StringIO(text), len(text), progress, time_column
                    )
                except BadInputError as error:
                    problem = error
                    continue
                others = [other.title for other in book.worksheets if other is not sheet]
                if found.channels and max(len(each.samples) for each in found.channels) > 16:
                    found.warnings.extend(
                        left_out(others, f"only the sheet '{sheet.title}' is read")
                    )
                    return with_table_provenance(found, text)
                problem = BadInputError(f"{path.name} holds no samples of a signal.")
    raise problem


def _as_text(rows: Iterable[tuple[object, ...]], progress: ProgressCallback) -> str:
    lines = []
    for number, row in zip(range(_MOST_ROWS), rows, strict=False):
        lines.append("\t".join(map(_cell, row[: MOST_CHANNELS + 2])) + "\n")
        if number % 5000 == 0:
            progress(number / _MOST_ROWS)
    return "".join(lines)


def _cell(value: object) -> str:
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        return repr(value.total_seconds())
    return "" if value is None else re.sub(r"\s+", " ", str(value))
