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
    r"^(?:\d{3}|1XX): (?:Indicator . must be .* but it's .*|.* is not (?:allowed|repeatable)\b.*|Only one .*"
    r"|Invalid .*|No .* tag.*)$",
    re.MULTILINE,
)


def complaints(path: Path) -> Counter[str]:
    done = subprocess.run(["marclint", "--quiet", "--nostats", str(path)], capture_output=True, check=True)
    return Counter(STRUCTURAL.findall(done.stdout.decode(errors="replace")))


def check(harness: Harness) -> Iterator[str]:
    official = harness.scratch / "official.mrc"
    official.write_bytes(gzip.decompress(harness.data("corpus/dnb/official.mrc.gz").read_bytes()))
    usual = complaints(official)
    if not usual:
        yield "no complaint was recognised in the official records, which have local subfields; has the wording changed?"
    ours = complaints(harness.convert(harness.data("corpus/dnb/titles.dat.gz"), "titles.mrc", "--holdings")[0])
    for kind, times in ours.most_common():
        if kind not in usual:
            yield f"{times} times: {kind}"
    print(f"MARC::Lint: {len(ours)} kinds of complaint about the output, {len(usual)} about the official records")


run(check)
