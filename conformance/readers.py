"""Independent readers accept the conversion of each corpus: yaz-marcdump both formats, xmllint the MARCXML."""

import re
import subprocess
from collections.abc import Iterator
from pathlib import Path

from harness import Harness, run

LEADER = re.compile(rb"^\d{5}([a-z].{6})\d{5}(.{3}4500)$", re.MULTILINE)
# yaz-marcdump puts its complaints among the fields, in brackets or as comments.
FIELD = re.compile(rb"\d{3} |LDR |$")


def dump(path: Path, form: str) -> tuple[list[bytes], bytes]:
    """The lines that yaz-marcdump prints, without the lengths in each leader, and its messages."""
    done = subprocess.run(["yaz-marcdump", "-i", form, str(path)], capture_output=True, check=True)
    return LEADER.sub(rb"LDR \1\2", done.stdout).split(b"\n"), done.stderr


def check(harness: Harness) -> Iterator[str]:
    schema = harness.data("reference/MARC21slim.xsd")
    for profile in ("dnb", "k10plus"):
        source = harness.data(f"corpus/{profile}/titles.dat.gz")
        iso, report = harness.convert(source, "titles.mrc", "--profile", profile, "--holdings")
        xml, _ = harness.convert(source, "titles.xml", "--profile", profile, "--holdings")
        written = report["records"]["written"]

        dumps = {"ISO 2709": dump(iso, "marc"), "MARCXML": dump(xml, "marcxml")}
        for name, (lines, messages) in dumps.items():
            complaints = messages.splitlines() + [line for line in lines if not FIELD.match(line)]
            if complaints:
                yield f"{profile}: yaz-marcdump complains about the {name}: {complaints[0]!r}"
            records = sum(line.startswith(b"LDR ") for line in lines)
            if records != written or not records:
                yield f"{profile}: yaz-marcdump finds {records} of {written} records in the {name}"
        if dumps["ISO 2709"][0] != dumps["MARCXML"][0]:
            yield f"{profile}: yaz-marcdump reads different records from the two formats"

        command = ["xmllint", "--stream", "--noout", "--schema", str(schema), str(xml)]
        lint = subprocess.run(command, capture_output=True, text=True, check=False)
        if lint.returncode != 0:
            yield f"{profile}: xmllint refuses the MARCXML: {lint.stderr[:500]}"
        print(f"{profile}: {written} records given to yaz-marcdump and xmllint")


run(check)
