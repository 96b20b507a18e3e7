"""Measure two muscles in microvolts, and say which control suits them."""

import argparse
from pathlib import Path

from msgspec.structs import replace

from emgbench.analysis.levels import SENSOR_GAIN
from emgbench.analysis.myotest import ELBOW_LEAD_V_RMS, LEAD, MYOTEST, Rules
from emgbench.cli import options as shared
from emgbench.cli.output import Exit, pdf_of, print_json, print_table, warn
from emgbench.fitting.myotest_files import myotest_of
from emgbench.reports.myotest_sheet import myotest_table, verdict_of
from emgbench.reports.save import check_destination, save_report

_MOVEMENTS = ("rest", "flexion", "extension")


def add_options(parser: argparse.ArgumentParser) -> None:
    for name in _MOVEMENTS:
        parser.add_argument(f"--{name}", type=Path, required=True, metavar="FILE")
    shared.add_muscle_options(parser)
    shared.add_reading_options(parser)
    shared.add_number(parser, "gain", SENSOR_GAIN)
    parser.add_argument("--lead", type=shared.number(LEAD), metavar="N", help=shared.describe(LEAD))
    parser.add_argument("--device", default="", help="what made the files, for the sheet")
    parser.add_argument(
        "--above-elbow", action="store_true", help="the muscles are the biceps and the triceps"
    )
    parser.add_argument(
        "--report", type=Path, action="append", metavar="OUT", help="ends in .pdf, .html or .json"
    )


def run(options: argparse.Namespace) -> Exit:
    for path in options.report or []:
        check_destination(path)
    recordings = [shared.read_file(options, getattr(options, name)) for name in _MOVEMENTS]
    channels = options.flexor, options.extensor
    rules = Rules(options.lead or (ELBOW_LEAD_V_RMS if options.above_elbow else LEAD.default))
    myotest = myotest_of(
        recordings, channels, options.gain, rules, is_above_elbow=options.above_elbow
    )
    myotest = replace(myotest, device=options.device or myotest.device)
    for path in options.report or []:
        save_report(myotest, path, pdf_of)
    if options.json and not myotest.has_verdict:
        warn(myotest.reason)
    for warning in myotest.warnings:
        warn(warning)
    if options.json:
        print_json(MYOTEST.to_document(myotest))
    else:
        simulated = " (simulated)" * myotest.simulated
        print(f"{verdict_of(myotest)[0]}{simulated}. {myotest.reason}\n")
        table = myotest_table(myotest)
        print_table(table.headings, [row.cells for row in table.rows])
    return Exit.DEVICE_TROUBLE if myotest.inconclusive else Exit.DONE
