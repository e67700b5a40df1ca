"""From the addresses in a config to files on this disk."""

import os
import re
from pathlib import Path
from urllib.parse import unquote

from viewer.core.errors import PanoramaError


def is_absolute(address: str) -> bool:
    return bool(re.match(r"[a-z][a-z0-9+.-]*:|[/\\]", address, re.IGNORECASE))


def under(base: object, address: str) -> list[str]:
    """Pannellum only joins the two strings; a basePath that lacks its slash is given one as a second try."""
    address = address.strip()
    if not isinstance(base, str) or not base or is_absolute(address):
        return [address]
    return [base + address, f"{base}/{address}"]


def locate(addresses: list[str], folder: Path) -> Path:
    """The first that exists; else the likeliest, so that the error can name it."""
    candidates = [path for address in addresses for path in _candidates(address, folder)]
    return next((path for path in candidates if os.path.isfile(path)), candidates[0])


def _candidates(address: str, folder: Path) -> list[Path]:
    address = re.sub(r"^file://(localhost)?(?=/)(/(?=[a-z]:))?", "", address.replace("\\", "/"), flags=re.IGNORECASE)
    if address.lower().startswith(("data:", "blob:")):
        raise PanoramaError("the picture is embedded in the config; save it as a file and name that instead")
    names = list(dict.fromkeys([unquote(re.split(r"[?#]", address)[0], errors="surrogateescape"), address]))
    # On Windows two slashes, even percent-encoded, would reach for a network share.
    if any(re.match(r"([a-z][a-z0-9+.-]+:)?[/\\]{2}", name, re.IGNORECASE) for name in names):
        raise PanoramaError(
            f"{address[:120]} is remote, and Equiview makes no network requests; download it and name the local file"
        )
    # An address from a site's root could start at any folder above the config.
    roots = [folder, *folder.parents] if address.startswith("/") else [folder]
    return [Path(os.path.normpath(root / name.lstrip("/"))) for name in names for root in roots]
