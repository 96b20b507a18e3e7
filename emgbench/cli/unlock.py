"""Lift the output's lock, once no sensor is on a person."""

import argparse

from emgbench.cli.output import Exit, print_json
from emgbench.errors import DeviceError
from emgbench.storage.person_marks import marked_pages, remove_abandoned


def add_options(parser: argparse.ArgumentParser) -> None:
    pass


def run(options: argparse.Namespace) -> Exit:
    was_locked = bool(marked_pages())
    remove_abandoned()
    if pages := marked_pages():
        raise DeviceError(
            f"The output is still locked off: the {min(pages)} page of an open window is set to "
            "read a person. Take the sensors off, then choose other signals on that page."
        )
    if options.json:
        print_json({"locked": False})
    else:
        print("The lock is lifted." if was_locked else "The output was not locked.")
    return Exit.DONE
