"""What the conformance checks share: their arguments, a way to run the product, and the verdict."""

import argparse
import json
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Harness:
    binary: Path
    shared: Path
    scratch: Path

    def data(self, name: str) -> Path:
        """A file of the reference data."""
        path = self.shared / name
        if not path.is_file():
            sys.exit(f"the reference data is missing: {path}")
        return path

    def convert(self, source: Path, name: str, *options: str) -> tuple[Path, dict[str, Any]]:
        """Converts to a scratch file, whose name decides the format. Gives that file and the report."""
        output, report = self.scratch / name, self.scratch / "report.json"
        command = [str(self.binary), "convert", str(source), "-o", str(output), "--report", str(report), *options]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        if done.returncode != 0:
            sys.exit(f"converting {source} gave exit status {done.returncode}:\n{done.stderr}")
        return output, json.loads(report.read_text(encoding="utf-8"))


def run(check: Callable[[Harness], Iterable[str]]) -> None:
    """Runs a check, which yields its faults, and exits with status 1 if there are any."""
    parser = argparse.ArgumentParser(description=sys.modules["__main__"].__doc__)
    parser.add_argument("binary", type=Path, help="the picamarc to check")
    parser.add_argument("shared", type=Path, help="the folder with the reference data")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        faults = list(check(Harness(args.binary.resolve(), args.shared.resolve(), Path(scratch))))
    for fault in faults:
        print(f"FAILED: {fault}")
    sys.exit(1 if faults else 0)
