#!/usr/bin/env python3
"""Opens reports in Chromium, uses them as a student would, and checks what they show.

Run from the project's root after `cargo build --release`. LINKLAB and CHROMIUM name other programs.
"""

import base64
import json
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from select import select
from typing import Any

LINKLAB = os.environ.get("LINKLAB", "target/release/linklab")
CHROMIUM = os.environ.get("CHROMIUM", "chromium")
PATIENCE = 120


class Browser:
    """One tab of a headless Chromium, driven by the DevTools protocol over a pair of pipes."""

    def __init__(self, profile: Path) -> None:
        flags = [
            "--headless",
            "--disable-gpu",
            "--disable-quic",
            "--no-first-run",
            "--disable-background-networking",
            "--disable-component-update",
            "--disable-sync",
            "--remote-debugging-pipe",
            f"--user-data-dir={profile}",
            *(["--no-sandbox"] if os.geteuid() == 0 else []),
        ]
        # Chromium reads commands on descriptor 3 and answers on 4.
        command = ["sh", "-c", 'exec "$@" 3<&0 4>&1 >/dev/null', "sh", CHROMIUM, *flags]
        pipe = subprocess.PIPE
        self.log = profile.with_suffix(".log")
        with self.log.open("w") as log:
            self.process = subprocess.Popen(
                command, stdin=pipe, stdout=pipe, stderr=log, bufsize=0
            )
        self.unread = b""
        self.events: list[Any] = []
        self.session: dict[str, str] = {}
        self.calls = 0
        tab = self.call("Target.createTarget", url="about:blank")
        self.session = self.call("Target.attachToTarget", flatten=True, **tab)
        for domain in ["Page", "Runtime", "Network", "Log"]:
            self.call(f"{domain}.enable")
        self.resize(1366, 900)

    def read(self) -> Any:
        assert self.process.stdout
        while b"\0" not in self.unread:
            ready = select([self.process.stdout], [], [], PATIENCE)[0]
            more = self.process.stdout.read(1 << 20) if ready else b""
            if not more:
                sys.exit(f"{CHROMIUM} stopped answering:\n{self.log.read_text()}")
            self.unread += more
        message, self.unread = self.unread.split(b"\0", 1)
        return json.loads(message)

    def call(self, method: str, **params: Any) -> Any:
        assert self.process.stdin
        self.calls += 1
        request = {"id": self.calls, "method": method, "params": params, **self.session}
        self.process.stdin.write(json.dumps(request).encode() + b"\0")
        while (message := self.read()).get("id") != self.calls:
            self.events.append(message)
        assert "result" in message, message
        return message["result"]

    def seen(self, method: str) -> list[Any]:
        return [
            event["params"] for event in self.events if event.get("method") == method
        ]

    def resize(self, width: int, height: int) -> None:
        size = {
            "width": width,
            "height": height,
            "deviceScaleFactor": 1,
            "mobile": False,
        }
        self.call("Emulation.setDeviceMetricsOverride", **size)

    def open(self, page: Path) -> None:
        self.events.clear()
        self.call("Page.navigate", url=page.as_uri())
        while not self.seen("Page.loadEventFired"):
            self.events.append(self.read())

    def evaluate(self, script: str) -> Any:
        answer = self.call("Runtime.evaluate", expression=script, returnByValue=True)
        assert "exceptionDetails" not in answer, answer
        return answer["result"].get("value")

    def texts(self, selector: str) -> list[str]:
        found = f"[...document.querySelectorAll({selector!r})]"
        return list(self.evaluate(f"{found}.map(node => node.textContent.trim())"))

    def click(self, selector: str, text: str) -> None:
        """Clicks with the mouse, on the middle of the first such element that holds `text`."""
        x, y = self.evaluate(f"""{{
            const box = [...document.querySelectorAll({selector!r})]
                .find(node => node.textContent.includes({text!r})).getBoundingClientRect();
            [box.x + box.width / 2, box.y + box.height / 2]
        }}""")
        for kind in ["mousePressed", "mouseReleased"]:
            self.call(
                "Input.dispatchMouseEvent",
                type=kind,
                x=x,
                y=y,
                button="left",
                clickCount=1,
            )

    def press(self, key: str) -> None:
        text = key if len(key) == 1 else ""
        self.call("Input.dispatchKeyEvent", type="keyDown", key=key, text=text)
        self.call("Input.dispatchKeyEvent", type="keyUp", key=key)

    def close(self) -> None:
        self.session = {}
        self.call("Browser.close")
        self.process.wait(PATIENCE)


def linklab(*args: str | Path, exit_code: int = 0) -> None:
    run = subprocess.run(
        [LINKLAB, *args], capture_output=True, timeout=PATIENCE, check=False
    )
    assert run.returncode == exit_code, run


def demo(page: Path, flags: str, *more: str | Path, exit_code: int = 0) -> Path:
    """A stop-and-wait run whose timeout is too long for a busy machine to set off."""
    fixed = ["--arq=sw", "--timeout=60s", "--give-up=100s", "--report", str(page)]
    linklab("demo", *fixed, *flags.split(), *more, exit_code=exit_code)
    return page


def expect(actual: object, expected: object) -> None:
    assert actual == expected, f"expected {expected!r}, and the page shows {actual!r}"


def clicking_a_frame_shows_its_flip_and_repair(browser: Browser, page: Path) -> None:
    faults = ["--fault=flip data 1 bit 1", "--fault=flip data 2 bit 6"]
    browser.open(demo(page, "--text=hiOK --frame-size=2 --code=parity2d:2x8", *faults))
    expect(browser.texts("#details h2"), ["DATA 0 corrected"])
    browser.click(".label", "DATA 1 sent")
    expect(browser.texts("#details h2"), ["DATA 1 corrected"])
    story = " ".join(browser.texts("#details .story dd"))
    assert "Flipped bit 6." in story and "Corrected bit 6." in story, story
    # "O" is 01001111 in ASCII.
    lines = [line[:8] for line in browser.texts(".bits .marked td:first-of-type")]
    expect(lines, ["01001111", "01001011", "01001111"])
    marks = "[...document.querySelectorAll('.bits mark')].map(mark => mark.title)"
    expect(browser.evaluate(marks), ["bit 6: flipped", "bit 6: repaired"])
    browser.click(".arrow .caption", "ACK 0")
    expect(browser.texts("#details h2"), ["ACK 0 received"])


def the_keyboard_reaches_every_frame_and_problem(browser: Browser, page: Path) -> None:
    browser.open(
        demo(page, f"--text={'x' * 60} --frame-size=1", "--fault=flip data 30,50 bit 2")
    )
    for key, heading in [
        ("Home", "OPEN received"),
        ("ArrowDown", "ACCEPT received"),
        ("n", "DATA 29 rejected"),
        ("ArrowDown", "NAK 29 received"),
        ("ArrowDown", "DATA 29 clean"),
        ("t", "DATA 29 clean"),
        ("n", "DATA 48 rejected"),
        ("t", "DATA 48 rejected"),
        ("p", "DATA 29 rejected"),
    ]:
        browser.press(key)
        expect(browser.texts("#details h2"), [heading])
        assert browser.texts("#diagram .chosen .label"), f"{heading} is out of sight"
    expect(browser.texts("#found"), ["1 of 2"])


def damage_that_got_through_stands_out(browser: Browser, page: Path) -> None:
    flags = "--text=abcd --frame-size=1 --code=parity"
    browser.open(demo(page, flags, "--fault=flip data 3 bits 7,8", exit_code=3))
    expect(browser.texts(".label.wrong"), ["DATA 2 accepted with damage"])
    browser.click("button", "Show")
    # "c" is 01100011, and "`" is 01100000.
    expect(browser.texts("dl.text dd"), ["c", "`"])


def names_and_payloads_stay_text(browser: Browser, page: Path) -> None:
    name = "<img src=x onerror=document.title='run'>\"&amp;<!--<script>"
    payload = "</script><img src=y onerror=document.title='run'>"
    page.with_name(name).write_text(payload)
    browser.open(demo(page, "", page.with_name(name)))
    expect(browser.texts("h1 bdi"), [name])
    expect(browser.texts("dl.text dd"), [payload])
    expect(browser.evaluate("document.title"), f"{name} · linklab report")
    expect(browser.texts("img"), [])


def one_role_and_a_cut_trace_still_open(browser: Browser, page: Path) -> None:
    trace = page.with_suffix(".jsonl")
    demo(page, "--text=abc --frame-size=1", "--trace", trace)
    heading, *lines = trace.read_text().splitlines(keepends=True)
    for role, fate in [
        ("sender", "arrived"),
        ("channel", "arrived"),
        ("receiver", "clean"),
    ]:
        kept = [line for line in lines if json.loads(line)["role"] == role]
        trace.write_text("".join([heading, *kept])[:-20])
        linklab("report", trace, "--out", page)
        browser.open(page)
        expect(browser.texts("#details h2"), [f"DATA 0 {fate}"])
        caveats = " ".join(browser.texts(".caveat"))
        assert "cut short" in caveats and f"only the {role}'s trace" in caveats, caveats
        check_quiet(browser, page)


def each_connection_can_be_chosen(browser: Browser, page: Path) -> None:
    trace = page.with_suffix(".jsonl")
    demo(page, "--text=a", "--trace", trace)
    silent = {"t_us": 0, "role": "channel", "connection": 2, "event": "channel_done"}
    trace.write_text(f"{trace.read_text()}{json.dumps(silent)}\n")
    linklab("report", trace, "--out", page)
    browser.open(page)
    expect(browser.texts("#details h2"), ["DATA 0 clean"])
    browser.evaluate("document.getElementById('message').focus()")
    browser.press("2")
    expect(browser.texts("article:not([hidden]) h1 bdi"), ["Connection 2"])
    expect(browser.texts("#details"), ["No frame was traced."])


def a_long_diagram_prints_on_several_pages(browser: Browser, page: Path) -> None:
    browser.open(demo(page, f"--text={'x' * 40} --frame-size=1"))
    browser.evaluate("""addEventListener("beforeprint", () =>
        window.printed = [...document.querySelectorAll("#sheets .label")].map(l => l.textContent))""")
    pdf = base64.b64decode(browser.call("Page.printToPDF")["data"])
    assert len(re.findall(rb"/Type /Page\b", pdf)) >= 3
    clean = [label for label in browser.evaluate("printed") if label.endswith(" clean")]
    expect(clean, [f"DATA {seq} clean" for seq in range(40)])


def check_quiet(browser: Browser, page: Path) -> None:
    """The page asked for nothing but itself, and neither its scripts nor the browser complained."""
    requests = [
        sent["request"]["url"] for sent in browser.seen("Network.requestWillBeSent")
    ]
    expect(requests, [page.as_uri()])
    expect(browser.seen("Runtime.exceptionThrown") + browser.seen("Log.entryAdded"), [])


CHECKS: list[Callable[[Browser, Path], None]] = [
    clicking_a_frame_shows_its_flip_and_repair,
    the_keyboard_reaches_every_frame_and_problem,
    damage_that_got_through_stands_out,
    names_and_payloads_stay_text,
    one_role_and_a_cut_trace_still_open,
    each_connection_can_be_chosen,
    a_long_diagram_prints_on_several_pages,
]


def main() -> None:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        browser = Browser(Path(folder, "profile"))
        try:
            for check in CHECKS:
                page = Path(folder, f"{check.__name__}.html")
                check(browser, page)
                check_quiet(browser, page)
                print(f"ok: {check.__name__.replace('_', ' ')}")
        finally:
            browser.close()


if __name__ == "__main__":
    main()
