"""Files cannot be part of a transaction, so those that must go are listed in one, then deleted."""

import shutil
from collections.abc import Iterable
from pathlib import Path

from emgbench.errors import BadInputError
from emgbench.records.connection import Connections
from emgbench.storage.disk import cause_of


def stored_name(database: Connections, path: Path) -> str:
    """The path relative to the program's folder, so that the folder can be moved."""
    return path.relative_to(database.path.parent).as_posix()


def discard(database: Connections, paths: Iterable[Path]) -> None:
    with database.transaction(writes=True) as sql:
        names = [(stored_name(database, path),) for path in paths]
        sql.executemany("INSERT OR IGNORE INTO leftovers VALUES (?)", names)


def retain(database: Connections, paths: Iterable[Path]) -> None:
    """Take paths off the deletion list.

    A new folder is listed before it is filled, so that a crash leaves no orphan. The transaction
    that files its result takes it off again.
    """
    with database.transaction(writes=True) as sql:
        for path in paths:
            name = stored_name(database, path)
            if not sql.execute("DELETE FROM leftovers WHERE path = ?", (name,)).rowcount:
                raise BadInputError("Another emgbench window got in the way. Try again.")


def sweep(database: Connections) -> list[str]:
    """Delete the listed paths. Returns a sentence for each failure, which stays listed."""
    problems, home = [], database.path.parent
    with database.transaction() as sql:
        if not sql.execute("SELECT 1 FROM leftovers").fetchone():
            return []
    with database.transaction(writes=True) as sql:
        for (name,) in sql.execute("SELECT path FROM leftovers").fetchall():
            path = home / name
            try:
                if path.parent.resolve().is_relative_to(home.resolve()) and path.name != "..":
                    _delete(path)
            except OSError as error:
                problems.append(f"Cannot delete {path} yet: {cause_of(error)}.")
            else:
                sql.execute("DELETE FROM leftovers WHERE path = ?", (name,))
    return problems


def _delete(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)
