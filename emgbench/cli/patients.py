"""List the patients, or one patient's results."""

import argparse

from emgbench.cli.output import Exit, print_json, print_table, progress_bar, warn
from emgbench.errors import BadInputError
from emgbench.records.database import Database
from emgbench.records.earlier_releases import take_in
from emgbench.records.patients import PRACTICE, key_of
from emgbench.storage.dates import readable


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("identifier", nargs="?", metavar="IDENTIFIER", help="of one patient")


def run(options: argparse.Namespace) -> Exit:
    database = Database()
    with progress_bar("Taking in earlier records") as progress:
        problems = take_in(database, progress)
    for problem in problems:
        warn(problem)
    with database.transaction():
        if options.identifier is None:
            _list_patients(database, as_json=options.json)
        else:
            _list_results(database, options.identifier, as_json=options.json)
    return Exit.DONE


def _list_patients(database: Database, *, as_json: bool) -> None:
    people = sorted(
        (each.patient for each in database.search()), key=lambda p: key_of(p.identifier)
    )
    rows = [
        (patient.identifier, patient.name, count)
        for patient in (*people, PRACTICE)
        if (count := len(database.file(patient).contents())) or patient.is_person
    ]
    if as_json:
        keys = "identifier", "name", "results"
        print_json({"patients": [dict(zip(keys, row, strict=True)) for row in rows]})
    elif rows:
        print_table(("Identifier", "Name", "Results"), rows)
    else:
        print("There are no patients yet.")


def _list_results(database: Database, identifier: str, *, as_json: bool) -> None:
    is_practice = key_of(identifier) == key_of(PRACTICE.identifier)
    patient = database.patient_called(identifier) or (PRACTICE if is_practice else None)
    if patient is None:
        raise BadInputError(
            f"No patient has the identifier '{identifier}'. See 'emgbench patients'."
        )
    contents = database.file(patient).contents()
    if as_json:
        results = [dict(zip(("kind", "date", "simulated"), row, strict=True)) for row in contents]
        print_json({"identifier": patient.identifier, "results": results})
    else:
        print(f"{patient.title}\n")
        rows = [
            (readable(date), kind, "simulated" * simulated) for kind, date, simulated in contents
        ]
        print_table(("Date", "Result", ""), rows)
