"""Opening a tour's web links. They come from files that anyone may have written."""

import os
import sys

from viewer.core.errors import PanoramaError


def open_link(url: str) -> None:
    """Hand an http or https address to the user's browser, without waiting for it."""
    address = _web_address(url)
    # The webbrowser module can block, and falls back on text browsers that would take over the terminal.
    if any(_start(command) for command in _commands(address)):
        return
    if sys.platform == "win32":
        try:
            os.startfile(address)
        except OSError as error:
            raise PanoramaError(f"Cannot start a web browser ({error.strerror})") from error
    else:
        raise PanoramaError("No web browser found: install xdg-utils, or set BROWSER")


def _web_address(url: str) -> str:
    """The address, with everything escaped that could split it or end a quotation further down the line."""
    from urllib.parse import quote, urlsplit

    try:
        address = quote(url.strip(), safe="%/:?#[]@!$&'()*+,;=")
        parts = urlsplit(address)
        if parts.scheme in ("http", "https") and parts.hostname:
            return address
    except ValueError:
        pass
    raise PanoramaError(f"Only http and https links are opened, not {url[:80]!r}")


def _commands(address: str) -> list[list[str]]:
    import shlex

    commands = []
    for browser in filter(None, os.environ.get("BROWSER", "").split(os.pathsep)):
        try:
            words = [browser] if os.path.isfile(browser) else shlex.split(browser)
        except ValueError:
            continue
        if words:
            commands.append([word.replace("%s", address) for word in words] if "%s" in browser else [*words, address])
    if sys.platform == "darwin":
        commands.append(["open", address])
    elif sys.platform != "win32":
        commands += [["xdg-open", address], ["gio", "open", address]]
    return commands


def _start(command: list[str]) -> bool:
    import threading
    from subprocess import DEVNULL, Popen

    try:
        # In its own session, the browser outlives a Ctrl+C meant for us.
        process = Popen(command, stdin=DEVNULL, stdout=DEVNULL, stderr=DEVNULL, start_new_session=True)
    except OSError:
        return False
    threading.Thread(target=process.wait, name="browser", daemon=True).start()  # leaves no zombie
    return True
