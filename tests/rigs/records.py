"""Results to file, a look into the database, and a program that is killed as it uses it."""

import itertools
import os
import sqlite3

from emgbench.records.database import Database
from emgbench.records.kinds import FORMAT_OF_KIND
from emgbench.records.patients import BENCH, PRACTICE
from tests.rigs.earlier_release import document

KILLED = 9


def result(kind, **changes):
    return FORMAT_OF_KIND[kind].from_document(document(kind, "", **changes), kind)


def filed(identifier=None, *kinds):
    """The latest first: of that patient, or else of the practice patient."""
    database = Database()
    patient = database.patient_called(identifier) if identifier else PRACTICE
    return [entry.result for entry in database.file(patient).entries(*kinds)]


def saved_checks():
    return [entry.result for entry in Database().file(BENCH).entries()]


def is_killed_at(moment, work):
    """Does the work in a child, which dies without cleaning up at that statement or deletion."""
    if child := os.fork():
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        assert status in {0, KILLED}
        return status == KILLED
    moments, connect, unlink, status = itertools.count(), sqlite3.connect, os.unlink, 1

    def tick(*_):
        if next(moments) == moment:
            os._exit(KILLED)

    def traced(*arguments, **options):
        connection = connect(*arguments, **options)
        connection.set_trace_callback(lambda sql: sql.startswith(("PRAGMA", "SELECT")) or tick())
        return connection

    sqlite3.connect, os.unlink = traced, lambda *a, **k: tick() or unlink(*a, **k)
    try:
        work()
        status = 0
    finally:
        os._exit(status)
