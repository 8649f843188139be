"""MARC::Lint finds no kind of structural fault in the DNB corpus that it does not find in the official records."""

import gzip
import re
import subprocess
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from harness import Harness, run

# Undefined tags, indicators and subfields, and illegal repetition. The rest concerns ISBD punctuation and articles.
STRUCTURAL = re.compile(
    r"^(?:\d{3}|1XX): (?:Indicator . must be|.* not (?:allowed|repeatable)|.* invalid control|Only one |No ).*$",
    re.MULTILINE,
)
LIST_DEFINED_TAGS = ["perl", "-MMARC::Lint", "-e", "print join ' ', keys %{MARC::Lint->new->{_rules}}"]


def complaints(path: Path) -> Counter[str]:
    done = subprocess.run(["marclint", "--quiet", "--nostats", str(path)], capture_output=True, check=True)
    found = Counter(STRUCTURAL.findall(done.stdout.decode(errors="replace")))
    # MARC::Lint passes over a tag that it has no rules for, so its list of tags is applied here.
    defined = set(subprocess.run(LIST_DEFINED_TAGS, capture_output=True, check=True).stdout.split())
    fields = subprocess.run(["yaz-marcdump", str(path)], capture_output=True, check=True).stdout
    tags = re.findall(rb"^(\d{3}) ", fields, re.MULTILINE)
    return found + Counter(f"{tag.decode()}: Tag is not defined." for tag in tags if tag not in defined)


def check(harness: Harness) -> Iterator[str]:
    official = harness.scratch / "official.mrc"
    official.write_bytes(gzip.decompress(harness.data("corpus/dnb/official.mrc.gz").read_bytes()))
    usual = complaints(official)
    if not any("Subfield" in kind for kind in usual):
        yield "the official records have local subfields, but no complaint about them was recognised"
    ours = complaints(harness.convert(harness.data("corpus/dnb/titles.dat.gz"), "titles.mrc", "--holdings")[0])
    for kind, times in ours.most_common():
        if kind not in usual:
            yield f"{times} times: {kind}"
    print(f"MARC::Lint: {len(ours)} kinds of complaint about the output, {len(usual)} about the official records")


run(check)
