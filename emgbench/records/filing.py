"""A result's place in a file, which is fixed when its work starts."""

from contextlib import suppress

from emgbench.errors import BadInputError
from emgbench.records.database import Database, GoneError
from emgbench.records.kinds import Result, check_may_file
from emgbench.records.patients import Patient


class Filer:
    """Gives out filings, and holds on to whatever could not be written, such as on a full disk."""

    def __init__(self, database: Database) -> None:
        self.database = database
        self.unsaved: dict[Filing, Result] = {}

    def begin(self, owner: Patient, identity: str | None = None) -> "Filing":
        """Reserve a place for a new result or, given an `identity`, for updating a stored one."""
        return Filing(self, owner, identity)

    def unsaved_of(self, owner: Patient) -> list[Result]:
        """The owner's results that could not be written yet, the latest first."""
        waiting = reversed(list(self.unsaved.items()))
        return [result for filing, result in waiting if filing.owner.identity == owner.identity]

    def save_unsaved(self) -> None:
        for filing, result in list(self.unsaved.items()):
            with suppress(GoneError):  # The user has deleted it, or its patient.
                filing.save(result)

    def forget(self, owner: Patient) -> None:
        for filing in [each for each in self.unsaved if each.owner.identity == owner.identity]:
            del self.unsaved[filing]


class Filing:
    def __init__(self, filer: Filer, owner: Patient, identity: str | None) -> None:
        self.owner, self.identity = owner, identity
        self.file = filer.database.file(owner)
        self._filer = filer

    def save(self, result: Result) -> None:
        """The first call adds the result, and each later one replaces it."""
        if self.identity is None:
            check_may_file(self.owner, result)
        unsaved = self._filer.unsaved
        try:
            self._save_earlier_results()
            self._write(result)
        except GoneError:
            unsaved.pop(self, None)
            raise
        except BadInputError as error:
            unsaved[self] = result
            raise BadInputError(f"The result is not saved yet. {error}") from error

    def _save_earlier_results(self) -> None:
        """Write the owner's older unsaved results first, so that the filing order stays true."""
        for filing, result in list(self._filer.unsaved.items()):
            if filing is self:
                return
            if filing.owner.identity == self.owner.identity and filing.identity is None:
                filing._write(result)

    def _write(self, result: Result) -> None:
        if self.identity is None:
            self.identity = self._filer.database.add(self.owner, result).identity
        else:
            self._filer.database.revise(self.owner, self.identity, result)
        self._filer.unsaved.pop(self, None)
