"""List sound cards and serial ports."""

import argparse
import dataclasses

from emgbench.cli.output import Exit, print_json, print_table, warn
from emgbench.devices.inventory import take_inventory


def add_options(parser: argparse.ArgumentParser) -> None:
    pass


def run(options: argparse.Namespace) -> Exit:
    inventory = take_inventory()
    for warning in inventory.warnings:
        warn(warning)
    if options.json:
        print_json(dataclasses.asdict(inventory))
        return Exit.DONE
    cards = [(c.name, c.host_api, c.outputs, c.inputs, c.rate_hz) for c in inventory.sound_cards]
    print_table(["Sound card", "Host API", "Outputs", "Inputs", "Rate (Hz)"], cards or [["none"]])
    print()
    ports = [(port.path, port.name) for port in inventory.serial_ports]
    print_table(["Serial port", "Name"], ports or [["none"]])
    return Exit.DONE
