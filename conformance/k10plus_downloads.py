"""Checks that WinIBW downloads from K10plus convert, with the names and numbers that only their display text has."""

import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path

from harness import Harness, run

RECORDS = 373
MOST_UNMAPPED = 0.01
# In the download: a person's link, with the name, the dates and the GND number glued to the PPN.
PERSON = re.compile(r"^028[AC] ƒ9\d{8,9}[\dX]([^\W\dX][^$*;ƒ]*) \*([^*]+)\* ; ID: gnd/([\dX-]+)", re.MULTILINE)
FEWEST_PERSONS = 200

SINGLE_RECORD = {
    "author": r"=100  1\\\$aScholz, Reinhard\$eVerfasserIn\$0\(DE-588\)116553049X\$0\(DE-627\)1029464936\$4aut",
    "publisher": r"=264  \\1\$aMünchen\$bFachbuchverlag Leipzig im Carl Hanser Verlag\$c\[2018\]",
    "subject chain": r"=689  00.*\(DE-588\)4014390-9.*\$aElektrotechnik.*\n(=689  0[1-5].*\n){5}=689  0\\\$5DE-101",
    "copy": r"=924  0\\\$a1802398465.*\$gING:MA:7000:Scho::2018\$hJ 144",
}


def text_of(path: Path) -> str:
    return unicodedata.normalize("NFC", path.read_text(encoding="utf-8"))


def check_many(harness: Harness) -> Iterator[str]:
    source = harness.data("corpus/formats/k10plus-winibw-utf8.txt")
    output, report = harness.convert(source, "many.mrk", "--profile", "k10plus")
    if report["records"] != {"read": RECORDS, "written": RECORDS, "rejected": 0, "skipped": 0}:
        yield f"not all {RECORDS} records were written: {report['records']}"

    # Holdings count as ignored, so the share is taken of what is not ignored, which is stricter.
    mapped, unmapped = report["subfields"]["mapped"], report["subfields"]["unmapped"]
    if unmapped >= MOST_UNMAPPED * (mapped + unmapped):
        yield f"{unmapped} subfields are unmapped beside {mapped} mapped ones"

    persons = set(PERSON.findall(text_of(source)))
    written = set(
        re.findall(r"^=[17]00  ..\$a([^$]+)\$d([^$]+).*?\$0\(DE-588\)([^$\n]+)", text_of(output), re.MULTILINE)
    )
    if len(persons) < FEWEST_PERSONS:
        yield f"only {len(persons)} linked persons were found in the source"
    for person in sorted(persons - written):
        yield f"no 100 or 700 has this name, these dates and this GND number: {person}"
    print(f"K10plus download: {unmapped} subfields unmapped, {mapped} mapped; {len(persons)} persons from display text")


def check_single(harness: Harness) -> Iterator[str]:
    source = harness.data("corpus/k10plus/winibw-download.pica3")
    output, _ = harness.convert(source, "single.mrk", "--profile", "k10plus", "--holdings")
    for name, pattern in SINGLE_RECORD.items():
        if not re.search(f"^{pattern}$", text_of(output), re.MULTILINE):
            yield f"the PICA3 download came out without its {name}"


def check(harness: Harness) -> Iterator[str]:
    yield from check_many(harness)
    yield from check_single(harness)


if __name__ == "__main__":
    run(check)
