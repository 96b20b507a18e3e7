"""Results go to standard output; progress and warnings to standard error."""

import json
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from enum import IntEnum

import msgspec

from emgbench.errors import BadInputError
from emgbench.procedures.operator import Question
from emgbench.reports.sheet import Sheet


class Exit(IntEnum):
    DONE = 0
    FAILED = 1
    BAD_INPUT = 2
    DEVICE_TROUBLE = 3
    INTERRUPTED = 130


def print_json(result: Mapping[str, object]) -> None:
    # msgspec writes NaN as null; json then escapes whatever the terminal could not encode.
    print(json.dumps(msgspec.json.decode(msgspec.json.encode(result, enc_hook=str))))


def say(message: str) -> None:
    print(f"emgbench: {message}", file=sys.stderr)


def warn(message: str) -> None:
    say(f"warning: {message}")


def ask_on_terminal(question: Question) -> None:
    say(f"{question.text} Then press Enter.")
    if not sys.stdin.readline():
        raise BadInputError("Nobody is there to turn the fixture's switches: the input has ended.")


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table

    table = Table(*headings, box=box.SIMPLE_HEAD, show_edge=False)
    for row in rows:
        table.add_row(*("-" if cell is None else str(cell) for cell in row))
    # Names from files are text, never markup; a pipe has no width to fit.
    width = None if sys.stdout.isatty() else 200
    Console(markup=False, emoji=False, highlight=False, width=width).print(table)


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None]]:
    """Yields a function that takes the share done. Draws only on a terminal."""
    if not sys.stderr.isatty():
        yield lambda _share: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(label, total=1.0)
        yield lambda share: bar.update(task, completed=share)


def pdf_of(sheet: Sheet) -> bytes:
    """Lay out a PDF. Qt is imported only here, so that other commands work without it."""
    try:
        from emgbench_ui.services import pdf
    except ImportError as error:
        raise BadInputError(
            f"A PDF needs Qt, which cannot load ({error}). Save it as .html."
        ) from error
    return bytes(pdf.pdf_of(sheet))
