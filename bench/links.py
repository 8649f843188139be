"""Measures index, --links and export on a made-up catalogue. Prints a Markdown table.

It needs about 5 KB a record in the folder for temporary files.
"""

import argparse
import json
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from catalogue import Catalogue


@dataclass(frozen=True)
class Cost:
    seconds: float
    peak_mib: float


def measure(binary: Path, scratch: Path, command: str) -> Cost:
    """No file is mapped into memory, so the peak of resident memory is an upper limit for the heap."""
    timed = ["/usr/bin/time", "--format", "%M", "--output", "peak", str(binary), *command.split(), "--quiet"]
    start = time.perf_counter()
    subprocess.run(timed, cwd=scratch, check=True)
    return Cost(time.perf_counter() - start, int((scratch / "peak").read_text()) / 1024)


def next_night(source: Path, target: Path) -> None:
    """Copies the titles, with one in a hundred changed and one in a thousand gone."""
    with source.open("rb") as lines, target.open("wb") as file:
        for number, line in enumerate(lines):
            if number % 1000 != 999:
                file.write(line.replace(b"22 cm", b"23 cm") if number % 100 == 0 else line)


def bench(binary: Path, scratch: Path, records: int, threads: int) -> None:
    catalogue = Catalogue(records)
    titles = catalogue.write(scratch / "titles.dat", authorities=False)
    links = catalogue.links / titles
    records = titles + catalogue.write(scratch / "gnd.dat", authorities=True)
    next_night(scratch / "titles.dat", scratch / "next.dat")

    def run(command: str) -> Cost:
        cost = measure(binary, scratch, f"{command} --threads {threads}")
        (scratch / "out.xml").unlink(missing_ok=True)
        return cost

    index = run("index titles.dat gnd.dat -o links.idx")
    costs = {
        "convert": run("convert titles.dat -o out.xml"),
        "convert --links": run("convert titles.dat -o out.xml --links links.idx --report links.json"),
        "export, first night": run("export titles.dat -o out.xml --state state"),
        "export, 1% changed": run("export next.dat -o out.xml --state state"),
    }
    shutil.rmtree(scratch / "state")
    costs["export --links, first night"] = run("export titles.dat -o out.xml --state state --links links.idx")
    costs["export --links, 1% changed"] = run("export next.dat -o out.xml --state state --links links.idx")
    if unresolved := json.loads((scratch / "links.json").read_text(encoding="utf-8"))["links"]["unresolved"]:
        sys.exit(f"{unresolved} links were not resolved, so the figures would flatter")

    megabytes = {name: (scratch / name).stat().st_size / 1e6 for name in ("links.idx", "state/delivered")}
    print(f"\n{records:,} records, of them {titles:,} titles with {links:.1f} links each; MARCXML to a file.")
    print(f"The index has {megabytes['links.idx']:,.0f} MB, and the state {megabytes['state/delivered']:,.0f} MB.\n")
    print(f"| --threads {threads} | Seconds | Records/s | To plain convert | Peak MiB |\n|---|--:|--:|--:|--:|")
    print(f"| index | {index.seconds:.1f} | {round(records / index.seconds, -2):,.0f} | | {index.peak_mib:.0f} |")
    for name, cost in costs.items():
        rate, share = round(titles / cost.seconds, -2), costs["convert"].seconds / cost.seconds
        print(f"| {name} | {cost.seconds:.1f} | {rate:,.0f} | {share:.2f} | {cost.peak_mib:.0f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("--records", type=int, default=5_000_000)
    parser.add_argument("--threads", type=int, default=2)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        bench(args.binary.resolve(), Path(scratch), args.records, args.threads)


main()
