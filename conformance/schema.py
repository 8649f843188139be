"""Validates every built-in table against the JSON Schema that `picamarc mapping schema` prints."""

import json
import subprocess
import tomllib
from collections.abc import Iterator
from pathlib import Path

from harness import Harness, run
from jsonschema import Draft7Validator

MAPPINGS = Path(__file__).resolve().parent.parent / "mappings"
MISTAKES = (
    "rules.x.to = '500 ##'",
    "rule.x.subfields = [{ form = 'a' }]",
    "rule.x.subfields = [{ change = 'lowercas' }]",
    "check.x.severity = 'fatal'",
    "field.4190.repeatable = 'J'",
)


def check(harness: Harness) -> Iterator[str]:
    schema = json.loads(subprocess.run([harness.binary, "mapping", "schema"], capture_output=True, check=True).stdout)
    Draft7Validator.check_schema(schema)
    validator = Draft7Validator(schema)
    tables = sorted(MAPPINGS.rglob("*.toml"))
    for path in tables:
        for error in validator.iter_errors(tomllib.loads(path.read_text(encoding="utf-8"))):
            yield f"{path.relative_to(MAPPINGS)}: {error.json_path}: {error.message[:200]}"
    yield from (f"the schema accepts {text}" for text in MISTAKES if validator.is_valid(tomllib.loads(text)))
    if not tables:
        yield f"there are no tables in {MAPPINGS}"
    print(f"schema: {len(tables)} tables validated")


if __name__ == "__main__":
    run(check)
