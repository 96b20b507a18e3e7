"""Running a test on the Check page, and reading its report."""

import json
import re

VERDICT = re.compile(r"(?m)^\W*(PASS|FAIL|INCONCLUSIVE)$")


def outcome(user, start, within_s=180):
    """Presses that button, and returns the report as it is saved for another program."""
    user.click(start)
    user.waits_until(lambda: user.can_click(start), "the test to end", within_s)
    return saved_report(user)


def saved_report(user):
    user.click("Save report", file=user.folder / "report.json")
    report = json.loads((user.folder / "report.json").read_text())
    assert user.sees(VERDICT)[1] == report["verdict"].upper()
    return report


def verdict_of(report):
    print(report["findings"], report["limits"])
    return report["verdict"], report["faults"]
