"""Links to multipart sets (036D) give the same 490 and 8XX from the parent's record as from the dump's expansion."""

import gzip
import json
import subprocess
from collections.abc import Iterator
from pathlib import Path

from harness import Harness, run

Subfields = list[tuple[str, str]]
Field = tuple[str, Subfields]

SERIES_TAGS = {"490", "800", "810", "811", "830"}
# What may follow the expansion in 036D.
OWN_CODES = "npl"


def fields_of(record: str) -> list[Field]:
    parts = (field.split("\x1f") for field in record.split("\x1e")[:-1])
    return [(name.strip(), [(subfield[0], subfield[1:]) for subfield in subfields]) for name, *subfields in parts]


def text_of(fields: list[Field]) -> str:
    return "".join(f"{name} " + "".join(f"\x1f{c}{v}" for c, v in subfields) + "\x1e" for name, subfields in fields)


def id_of(fields: list[Field]) -> str:
    return dict(dict(fields)["003@"])["0"]


def stripped(field: Field, known: set[str]) -> Field:
    """The field without its expansion, if it is a 036D whose parent is known."""
    name, subfields = field
    if name != "036D" or dict(subfields).get("9") not in known:
        return field
    start, end = [code for code, _ in subfields].index("9") + 1, len(subfields)
    while end > start and subfields[end - 1][0] in OWN_CODES:
        end -= 1
    return name, subfields[:start] + subfields[end:]


def series_of(harness: Harness, records: list[list[Field]], *options: str) -> list[list[Field]]:
    """The 490 and 8XX of each record, each under its tag and indicators."""
    source = harness.scratch / "volumes.dat"
    source.write_text("".join(text_of(record) + "\n" for record in records), encoding="utf-8")
    output, _ = harness.convert(source, "volumes.json", *options)
    return [
        [
            (tag + body["ind1"] + body["ind2"], [item for subfield in body["subfields"] for item in subfield.items()])
            for field in json.loads(line)["fields"]
            for tag, body in field.items()
            if tag in SERIES_TAGS
        ]
        for line in output.read_bytes().splitlines()
    ]


def index_of(harness: Harness, corpus: Path) -> str:
    index = harness.scratch / "links.idx"
    subprocess.run([harness.binary, "index", corpus, "-o", index, "--quiet"], check=True)
    return str(index)


def check(harness: Harness) -> Iterator[str]:
    corpus = harness.data("corpus/dnb/titles.dat.gz")
    records = [fields_of(line) for line in gzip.decompress(corpus.read_bytes()).decode().split("\n") if line]
    known = {id_of(record) for record in records}
    pairs = [(record, [stripped(field, known) for field in record]) for record in records]
    volumes, bare = [[pair[side] for pair in pairs if pair[0] != pair[1]] for side in (0, 1)]

    expected = series_of(harness, volumes)
    found = series_of(harness, bare, "--links", index_of(harness, corpus))
    unresolved = series_of(harness, bare)
    same = sum(one == other for one, other in zip(expected, found, strict=True))
    telling = sum(one != other for one, other in zip(expected, unresolved, strict=True))
    print(f"036D: {same} of {len(volumes)} volumes come out the same; without --links, {telling} differ")
    if telling < len(volumes) * 0.9 or not volumes:
        yield "too few volumes depend on their expansion for the comparison to show anything"
    for volume, one, other in zip(volumes, expected, found, strict=True):
        if one != other:
            yield f"{id_of(volume)}: the expansion gives {one}, and the parent's record {other}"


run(check)
