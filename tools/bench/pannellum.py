"""Pannellum in Chromium, served from this machine and drawing with the same GL driver as Equiview."""

import json
import os
import shutil
import subprocess
import tempfile
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from string import Template
from typing import Any
from urllib.parse import parse_qs, urlsplit

from bench import watch
from bench.errors import BenchmarkError
from bench.program import Program, launch
from bench.screen import HEIGHT, WIDTH, Screen

VERSION = "2.5.7"
BROWSERS = ("chromium", "chromium-browser", "google-chrome")
BROWSER_FLAGS = (
    "--use-angle=gl",
    "--ignore-gpu-blocklist",
    "--ozone-platform=x11",
    "--kiosk",
    "--window-position=0,0",
    # Chromium takes a pixel off a window that is exactly as large as the screen.
    f"--window-size={WIDTH + 1},{HEIGHT + 1}",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--password-store=basic",
    # Whatever the browser or a config asks for, nothing leaves this machine.
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
)
PAGE = Template("""<!doctype html>
<meta charset="utf-8">
<link rel="icon" href="data:,">
<link rel="stylesheet" href="_pannellum.css">
<script src="_pannellum.js"></script>
<body style="margin: 0; overflow: hidden">
<div id="view" style="width: ${width}px; height: ${height}px; outline: none"></div>
<script>
const report = fields => fetch("_report?" + new URLSearchParams(fields));
const view = document.getElementById("view");
const viewer = pannellum.viewer(view, $config);
viewer.on("error", error => report({error}));
// Later, so that asking the driver its name does not hold up the first picture.
const loaded = () => setTimeout(() => {
    const gl = viewer.getRenderer().getCanvas().getContext("webgl");
    report({driver: gl.getParameter(gl.getExtension("WEBGL_debug_renderer_info").UNMASKED_RENDERER_WEBGL)});
}, 1000);
// A tiled panorama is loaded before anything can listen.
if (viewer.isLoaded()) loaded(); else viewer.on("load", loaded);
view.focus();
</script>
""")


class Pannellum:
    """A served page, which can be opened any number of times."""

    def __init__(self, browser: str, address: str, report: Mapping[str, str]) -> None:
        self._browser = browser
        self._address = address
        self._report = report

    @contextmanager
    def launch(self, screen: Screen, variables: Mapping[str, str] | None = None) -> Iterator[Program]:
        """Open the page in a browser with a new profile."""
        with tempfile.TemporaryDirectory(prefix="equiview-browser-", ignore_cleanup_errors=True) as profile:
            command = [self._browser, *BROWSER_FLAGS, f"--user-data-dir={profile}"]
            if os.geteuid() == 0:
                command.append("--no-sandbox")  # Chromium refuses to run as root otherwise
            with launch(screen, [*command, self._address], variables) as program:
                yield program

    def driver(self, program: Program) -> str:
        """Wait until the page has loaded its panorama, and return what WebGL draws with."""
        watch.wait_for(program, lambda: bool(self._report), "Pannellum to load")
        if "error" in self._report:
            raise BenchmarkError(f"Pannellum says: {self._report['error']}")
        return self._report["driver"]


@contextmanager
def serve(config: Mapping[str, Any], folder: Path, size: tuple[int, int] = (WIDTH, HEIGHT)) -> Iterator[Pannellum]:
    """Serve a page that shows `config`, whose file names are relative to `folder`."""
    browser, build = find_browser(), _install()
    settings = json.dumps({**config, "autoLoad": True}).replace("<", "\\u003c")
    files = {
        "/_page.html": PAGE.substitute(config=settings, width=size[0], height=size[1]).encode(),
        "/_pannellum.js": (build / "pannellum.js").read_bytes(),
        "/_pannellum.css": (build / "pannellum.css").read_bytes(),
        "/_report": b"",
    }
    report: dict[str, str] = {}

    class Handler(SimpleHTTPRequestHandler):
        """Serves `files` and the folder, and records what the page reports."""

        def do_GET(self) -> None:
            address = urlsplit(self.path)
            if address.path == "/_report":
                report.update({name: values[0] for name, values in parse_qs(address.query).items()})
            if address.path not in files:
                super().do_GET()
                return
            self.send_response(200)
            self.send_header("Content-Type", self.guess_type(address.path))
            self.end_headers()
            self.wfile.write(files[address.path])

        def handle(self) -> None:
            with suppress(ConnectionError):  # the browser is stopped without warning
                super().handle()

        def log_message(self, format: str, *args: Any) -> None:
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=str(folder))) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield Pannellum(browser, f"http://127.0.0.1:{server.server_port}/_page.html", report)
        finally:
            server.shutdown()


def find_browser() -> str:
    for name in BROWSERS:
        if path := shutil.which(name):
            return path
    raise BenchmarkError("Chromium is not on PATH")


def browser_version() -> str:
    return subprocess.run([find_browser(), "--version"], capture_output=True, text=True).stdout.strip()


def cache_folder() -> Path:
    """Return the folder where the programs that Equiview is measured against are installed."""
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "equiview-benchmark"


def _install() -> Path:
    """Fetch Pannellum with npm, once, and return the folder of its built files."""
    prefix = cache_folder() / f"pannellum-{VERSION}"
    build = prefix / "node_modules" / "pannellum" / "build"
    if not (build / "pannellum.js").is_file():
        if not shutil.which("npm"):
            raise BenchmarkError("npm is not on PATH")
        prefix.mkdir(parents=True, exist_ok=True)
        command = ["npm", "install", "--prefix", str(prefix), "--ignore-scripts", "--no-audit", "--no-fund"]
        result = subprocess.run([*command, f"pannellum@{VERSION}"], capture_output=True, text=True)
        if result.returncode:
            raise BenchmarkError(f"npm could not install Pannellum: {result.stderr.strip()}")
    return build
