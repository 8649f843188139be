"""Under 0.5% of each corpus's title subfields are unmapped."""

import gzip
from collections.abc import Iterator

from harness import Harness, run

MOST_UNMAPPED = 0.005


def check(harness: Harness) -> Iterator[str]:
    for profile in ("dnb", "k10plus"):
        source = harness.data(f"corpus/{profile}/titles.dat.gz")
        fields = gzip.decompress(source.read_bytes()).replace(b"\n", b"").split(b"\x1e")
        title_subfields = sum(field.count(b"\x1f") for field in fields if field.startswith(b"0"))
        unmapped = harness.convert(source, "titles.mrc", "--profile", profile)[1]["subfields"]["unmapped"]
        share = unmapped / title_subfields
        print(f"{profile}: {unmapped} of {title_subfields} title subfields are unmapped ({share:.2%})")
        if share >= MOST_UNMAPPED:
            yield f"{profile}: too many subfields are unmapped"


run(check)
