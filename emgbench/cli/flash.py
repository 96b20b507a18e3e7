"""Write the emgbench firmware to an Arduino Uno or Nano."""

import argparse

from emgbench.cli.output import Exit, print_json, say
from emgbench.devices.board.flash import flash
from emgbench.devices.board.protocol import VERSION


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", required=True, metavar="PATH", help="from 'emgbench devices'")


def run(options: argparse.Namespace) -> Exit:
    say(f"writing to {options.port}; this replaces the sketch that is on it")
    flash(options.port)
    if options.json:
        print_json({"port": options.port, "protocol": VERSION})
    else:
        print(f"The board on {options.port} now holds the emgbench firmware.")
    return Exit.DONE
