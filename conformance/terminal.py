"""A terminal gets a progress bar with rate and time left, which is gone before the summary; --quiet gets none."""

import os
import pty
import re
import subprocess
from collections.abc import Iterator
from contextlib import suppress

from harness import Harness, run

BAR = re.compile(r"\d+%  [\d,]+ records? .*/s  \S+ left")
CLEAR_LINE = "\x1b[2K"


def on_terminal(command: list[str]) -> str:
    """What the command writes to a terminal on standard error."""
    screen, terminal = pty.openpty()
    shown = b""
    with subprocess.Popen(command, stderr=terminal, env={**os.environ, "TERM": "xterm"}):
        os.close(terminal)
        # Linux reports the end of a terminal as an error.
        with suppress(OSError):
            while more := os.read(screen, 65536):
                shown += more
    os.close(screen)
    return shown.decode()


def check(harness: Harness) -> Iterator[str]:
    command = [str(harness.binary), "convert", str(harness.data("corpus/dnb/titles.dat.gz")), "-o", os.devnull]
    shown = on_terminal(command)
    if not BAR.search(shown):
        yield f"no progress bar in {shown[:300]!r}"
    left_standing = shown.rpartition(CLEAR_LINE)[2]
    if BAR.search(left_standing) or not left_standing.endswith(" skipped\r\n"):
        yield f"the summary does not replace the bar: {left_standing!r}"
    if quiet := on_terminal([*command, "--quiet"]):
        yield f"--quiet shows {quiet[:300]!r}"
    print(f"the progress bar was drawn {len(BAR.findall(shown))} times")


run(check)
