"""The real app on a loopback port, and Chromium to drive it. Benchmarks use this too."""

import os
import shutil
import socket
import subprocess
import sys
import threading
import time
import urllib.request
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from playwright.sync_api import Browser, Page, expect, sync_playwright

ROOT = Path(__file__).parents[2]
STREAMLIT_RUN = (sys.executable, "-m", "streamlit", "run")
_QUIET = ["--disable-quic", "--disable-background-networking", "--disable-component-update"]
# Emulating a graphics card costs more than drawing without one.
_NO_GPU = ["--disable-gpu", "--disable-software-rasterizer"]


@dataclass(frozen=True)
class Server:
    url: str
    pid: int


def find_chromium() -> str | None:
    """The browser named by LBS_CHROMIUM, or the first Chromium or Chrome on PATH."""
    # The headless shell comes first: it builds no window of its own for each test.
    usual = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
    names = [os.environ.get("LBS_CHROMIUM"), *usual]
    return next(filter(None, (shutil.which(name) for name in names if name)), None)


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


@contextmanager
def serve(
    command: Sequence[str] = (*STREAMLIT_RUN, "app.py"), cwd: Path = ROOT, port: int | None = None
) -> Iterator[Server]:
    """Run a cold server until the block ends."""
    port = port or free_port()
    flags = ["--server.address=127.0.0.1", f"--server.port={port}", "--server.headless=true"]
    process = subprocess.Popen([*command, *flags], cwd=cwd, stdout=subprocess.DEVNULL)
    try:
        url = f"http://127.0.0.1:{port}"
        _await_health(url, process)
        yield Server(url, process.pid)
    finally:
        process.kill()
        process.wait()


def _await_health(url: str, process: "subprocess.Popen[bytes]") -> None:
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    for _ in range(600):
        try:
            direct.open(f"{url}/_stcore/health", timeout=2).close()
            return
        except OSError:
            if process.poll() is not None:
                break
            time.sleep(0.1)
    raise RuntimeError("The server did not start")


class Line:
    """A relay to a server, which can be cut as a network is. Use it with `contextlib.closing`."""

    def __init__(self, server: Server) -> None:
        self._target = "127.0.0.1", int(server.url.rpartition(":")[2])
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._ends: list[socket.socket] = []
        self._is_up = True
        self.url = f"http://127.0.0.1:{self._listener.getsockname()[1]}"
        threading.Thread(target=self._accept, daemon=True).start()

    def cut(self, seconds: float) -> None:
        self._is_up = False
        self._hang_up(self._ends)
        time.sleep(seconds)
        self._is_up = True

    def close(self) -> None:
        self._hang_up([self._listener, *self._ends])

    def _accept(self) -> None:
        with suppress(OSError):
            while True:
                near, _ = self._listener.accept()
                if not self._is_up:
                    near.close()
                    continue
                far = socket.create_connection(self._target)
                self._ends += [near, far]
                for ends in ((near, far), (far, near)):
                    threading.Thread(target=self._pass_on, args=ends, daemon=True).start()

    def _pass_on(self, source: socket.socket, sink: socket.socket) -> None:
        with suppress(OSError):
            while data := source.recv(65536):
                sink.sendall(data)
        self._hang_up([source, sink])

    @staticmethod
    def _hang_up(ends: list[socket.socket]) -> None:
        for end in list(ends):
            with suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)
            end.close()


@contextmanager
def chromium() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=find_chromium(), args=[*_QUIET, *_NO_GPU])


def settle(page: Page) -> None:
    """Wait until the script has been idle for a moment, with nothing stale or loading."""
    page.evaluate("window.idleSince = 0")
    page.wait_for_function(
        """() => {
            const idle = document.querySelector('[data-test-script-state="notRunning"] h1')
                && !document.querySelector('[data-stale="true"], [data-testid="stSkeleton"]');
            window.idleSince = idle ? window.idleSince || performance.now() : 0;
            return idle && performance.now() - window.idleSince > 350;
        }""",
        polling=50,
        timeout=90_000,
    )


def go_to(page: Page, title: str) -> None:
    """Change page through the sidebar, which keeps the session."""
    page.get_by_test_id("stSidebarNav").get_by_role("link", name=title).click()
    expect(page).to_have_title(f"{title} · LBS Dashboard", timeout=60_000)
    settle(page)


def choose(page: Page, label: str, *options: str) -> None:
    """Pick options in the select box or multi-select with this label."""
    boxes = page.locator('[data-testid="stSelectbox"], [data-testid="stMultiSelect"]')
    box = boxes.filter(has=page.get_by_text(label, exact=True)).locator("input").first
    box.wait_for()
    # Inside an expander that is still opening, the click would scroll, which closes the list.
    page.wait_for_function(
        """() => [...document.querySelectorAll("details[open]")].every(
            (part) => !part.getAnimations().length && part.scrollHeight <= part.clientHeight + 1
        )"""
    )
    for option in options:
        box.click()
        box.fill(option)
        page.get_by_role("option", name=option, exact=True).click()
        # Escape would clear a select box. Leaving the field closes the list of either kind.
        box.blur()
        settle(page)


def upload(page: Page, name: str, content: bytes, *, nth: int = 0) -> None:
    """Give a file to the page's `nth` uploader."""
    page.locator('input[type="file"]').nth(nth).set_input_files(
        {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    )
    settle(page)


def screenshot(page: Page, path: str | Path) -> None:
    """Picture the whole page. Streamlit scrolls an inner element, so the window must grow."""
    size = page.viewport_size or {"width": 1280, "height": 720}
    height = page.get_by_test_id("stMain").evaluate("main => main.scrollHeight")
    page.set_viewport_size({"width": size["width"], "height": max(height, size["height"])})
    page.wait_for_timeout(600)
    page.screenshot(path=path)
    page.set_viewport_size(size)


def open_example(page: Page) -> None:
    page.get_by_role("button", name="Open the Brasília example").click()
    expect(page.get_by_role("button", name="Open the Brasília example")).to_have_count(0)
    settle(page)
