"""The HTML report of the DNB corpus, in headless Chromium: it agrees with the JSON report, fits, and runs nothing."""

import gzip
import json
import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from harness import Harness, run

MARKUP = "</pre><script>document.title='run'</script><img src=lost>&amp;"
WIDTHS = (1280, 390)
FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --remote-debugging-pipe"
)
MEASURE = """(() => {
    const all = (selector, within = document) => [...within.querySelectorAll(selector)];
    const number = element => Number(element.innerText.replaceAll(",", ""));
    all("summary").forEach(summary => summary.parentNode.open || summary.click());
    return {
        title: document.title,
        text: document.body.innerText,
        active: all("script, img, iframe, link, object").length,
        overflow: document.documentElement.scrollWidth - document.documentElement.clientWidth,
        totals: Object.fromEntries(all(".totals dd").map(total => [total.id, number(total)])),
        kinds: all(".kind > summary b").map(kind => kind.innerText),
        rows: all("tr:has(.bar)").map(row => ({
            tag: row.cells[0].innerText,
            counts: all(".number", row).map(number),
            pixels: ["mapped", "ignored", "unmapped"].map(
                fate => row.querySelector(".bar ." + fate)?.getBoundingClientRect().width ?? 0),
            room: row.querySelector(".bar").getBoundingClientRect().width,
        })),
    };
})()"""


class Browser:
    """One tab, driven by the DevTools protocol over a pair of pipes."""

    def __init__(self, commands: IO[bytes], answers: IO[bytes]) -> None:
        self.commands, self.answers = commands, answers
        self.session: dict[str, str] = {}
        self.requests: list[str] = []
        self.loaded = False
        self.sent = 0
        target = self.call("Target.createTarget", url="about:blank")
        self.session = self.call("Target.attachToTarget", flatten=True, **target)
        self.call("Page.enable")
        self.call("Network.enable")

    def receive(self) -> dict[str, Any]:
        text = bytearray()
        while (byte := self.answers.read(1)) != b"\0":
            if not byte:
                sys.exit("Chromium has ended")
            text += byte
        message: dict[str, Any] = json.loads(text)
        if message.get("method") == "Network.requestWillBeSent":
            self.requests.append(message["params"]["request"]["url"])
        self.loaded |= bool(self.requests) and message.get("method") == "Page.loadEventFired"
        return message

    def call(self, method: str, **params: object) -> dict[str, Any]:
        self.sent += 1
        command = {"id": self.sent, "method": method, "params": params, **self.session}
        self.commands.write(json.dumps(command).encode() + b"\0")
        self.commands.flush()
        while (message := self.receive()).get("id") != self.sent:
            pass
        return dict(message["result"])

    def open(self, page: Path) -> None:
        self.call("Page.navigate", url=page.as_uri())
        while not self.loaded:
            self.receive()

    def measure(self, width: int) -> dict[str, Any]:
        self.call("Emulation.setDeviceMetricsOverride", width=width, height=900, deviceScaleFactor=1, mobile=False)
        return dict(self.call("Runtime.evaluate", expression=MEASURE, returnByValue=True)["result"]["value"])


@contextmanager
def chromium(scratch: Path) -> Iterator[Browser]:
    program = shutil.which(os.environ.get("CHROMIUM", "chromium")) or sys.exit("install chromium, or set CHROMIUM")
    flags = [*FLAGS.split(), f"--user-data-dir={scratch / 'browser'}", *(["--no-sandbox"] if os.geteuid() == 0 else [])]
    # Chromium expects the pipes as descriptors 3 and 4, and ends when they close.
    command = ["sh", "-c", 'exec timeout 300 "$@" 3<&0 4>&1 >/dev/null 2>&1', "sh", program, *flags]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        assert process.stdin and process.stdout
        yield Browser(process.stdin, process.stdout)


def compare(page: dict[str, Any], report: dict[str, Any]) -> Iterator[str]:
    if page["totals"] != report["records"]:
        yield f"the totals are {page['totals']}, not {report['records']}"
    if page["kinds"] != [finding["kind"] for finding in report["findings"]]:
        yield f"the kinds of finding are {page['kinds']}"
    if MARKUP not in page["text"] or page["active"] or page["title"] != "picamarc report":
        yield "markup in a record is not shown as text"
    if page["overflow"] > 0:
        yield f"the page is {page['overflow']} pixels too wide"

    rows = page["rows"]
    sums = {fate: sum(row["counts"][at] for row in rows) for at, fate in enumerate(("mapped", "ignored", "unmapped"))}
    if sums != report["subfields"]:
        yield f"the chart adds up to {sums}, not {report['subfields']}"
    unmapped = [(field["field"], field["count"]) for field in report["unmapped"]]
    if [(row["tag"], row["counts"][2]) for row in rows[: len(unmapped)]] != unmapped:
        yield "the chart does not begin with the unmapped fields"
    longest = max(sum(row["counts"]) for row in rows[len(unmapped) :])
    for row in rows:
        full = sum(row["counts"]) if row["counts"][2] else longest
        for count, pixels in zip(row["counts"], row["pixels"], strict=True):
            # Any count is drawn at least 2 pixels wide, which the other two parts may have to give up.
            if (count > 0) != (pixels > 0) or abs(pixels - row["room"] * count / full) > 4.5:
                yield f"the bar of {row['tag']} has {pixels} pixels for {count} of {full}"


def check(harness: Harness) -> Iterator[str]:
    source, page = harness.scratch / "titles.dat", harness.scratch / "report.html"
    record = f"002@ \x1f0Aa\x1e003@ \x1f01\x1e021A \x1faTitel\x1e099Z \x1fa{MARKUP}\x1e\n"
    source.write_bytes(record.encode() + gzip.decompress(harness.data("corpus/dnb/titles.dat.gz").read_bytes()))
    output, report = harness.convert(source, "titles.xml")
    subprocess.run([harness.binary, "convert", source, "-o", output, "--report", page, "--quiet"], check=True)

    with chromium(harness.scratch) as browser:
        browser.open(page)
        for width in WIDTHS:
            yield from (f"at {width} pixels, {fault}" for fault in compare(browser.measure(width), report))
        if browser.requests != [page.as_uri()]:
            yield f"the page loads other files: {browser.requests}"
    print(f"the report of {report['records']['read']} records was opened in Chromium")


run(check)
