"""krpano's XML as a desktop would load it: includes followed, and what is meant for other devices left out."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from html.parser import HTMLParser
from pathlib import Path
from typing import NamedTuple

from viewer.core.errors import PanoramaError
from viewer.sources.limits import MAX_NESTING
from viewer.sources.tours.references import Address
from viewer.sources.tours.site_files import SiteFiles

_DESKTOP = frozenset({"all", "desktop", "normal", "html5", "webgl", "webgl2", "mouse", "fullscreensupport"})
# Any other element holds nothing that we read, so one that lacks its closing slash does no harm.
_HOLDERS = ("krpano", "scene", "image", "level", "hotspot", "action", "data", "mobile", "tablet", "iphone", "ipad")
_NO, _MAYBE, _YES = range(3)  # so that "and" is the least, and "or" the most
_PLACE = re.compile(r"%(FIRSTXML|CURRENTXML|BASEDIR|VIEWER|SWFPATH|HTMLPATH|ROOT)%/?", re.IGNORECASE)


@dataclass(eq=False)
class Element:
    tag: str
    values: dict[str, str]
    folder: Path  # of its file
    certain: bool = True  # False if its `if` depends on what scripts do
    children: list["Element"] = field(default_factory=list)
    text: str = ""

    def get(self, name: str) -> str:
        return self.values.get(name, "").strip()

    def contents(self) -> list["Element"]:
        """Its children, with those of includes in their place. Each file counts once, which ends any loop."""
        found, seen, waiting = [], {self}, self.children[::-1]
        while waiting:
            element = waiting.pop()
            if element.tag not in ("include", "krpano"):
                found.append(element)
            elif element not in seen:
                seen.add(element)
                waiting += element.children[::-1]
        return found


class Document(NamedTuple):
    root: Element
    variables: dict[str, str]
    pages: tuple[Path, ...]  # the folders that the page and the viewer may be in
    flaws: list[str]

    def address(self, url: str, element: Element) -> Address:
        url = re.sub(r"%\$([\w.]+)%", lambda name: self.variables.get(name[1].lower(), name[0]), url[:4096])
        folders: tuple[Path, ...] = element.folder, self.root.folder
        if place := _PLACE.match(url):
            url = url[place.end() :]
            if place[1].upper() != "CURRENTXML":
                folders = folders[1:] if place[1].upper() in ("FIRSTXML", "BASEDIR") else (*self.pages, folders[1])
        return Address((url,), tuple(dict.fromkeys(folders)))


def read_document(
    files: SiteFiles, path: Path, text: str, pages: tuple[Path, ...], given: Mapping[str, object]
) -> Document:
    """`given` are the variables that the page sets."""
    first = _Parser(text, path, files.notes)
    variables = first.variables | {name: value for name, value in given.items() if isinstance(value, str)}
    document, roots, waiting = Document(first.root, variables, pages, files.notes), {path: first.root}, first.includes
    failures = []
    for include in waiting:
        address = document.address(include.get("url"), include)
        try:
            found = files.finder.locate(address)
            if found not in roots:
                parsed = _Parser(files.follow(address)[1], found, files.notes)
                roots[found] = parsed.root
                variables.update(parsed.variables | variables)
                waiting += parsed.includes
            include.children = [roots[found]]
        except PanoramaError as error:
            # The viewer's own skin and plugins hold no scenes, and are often left behind.
            if include.certain and not re.search(r"(?i)\b(skin|plugins)/", include.get("url")):
                failures.append(str(error) if address.label in str(error) else f"{address.label}: {error}")
    files.notes += [f"left out an include: {failure}" for failure in failures[:3]]
    return document


class _Parser(HTMLParser):
    """krpano forgives a bare & or <, a repeated attribute and any case, as this parser does and expat doesn't.
    Nor does it know entities that a file declares."""

    CDATA_CONTENT_ELEMENTS = ("action", "data")  # type: ignore[misc,assignment,unused-ignore]

    def __init__(self, text: str, path: Path, notes: list[str]) -> None:
        super().__init__()
        self.root = Element("krpano", {}, path.parent)
        self.includes: list[Element] = []
        self.variables: dict[str, str] = {}
        self._open, self._wanted = [self.root], [True]
        if re.search(r"<encrypted\b|^\s*KENC", text[:1000]):
            raise PanoramaError("krpano XML that is encrypted; only krpano's own viewer can read it")
        with suppress(AssertionError):  # how it refuses some malformed declarations
            self.feed(text)
        if len(self._open) > 1:
            notes.append(f"{path.name} is broken or cut short: its <{self._open[-1].tag[:40]}> is never closed")

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        element, wanted = self._add(tag, attrs)
        if tag in _HOLDERS:
            if len(self._open) > MAX_NESTING:
                raise PanoramaError(f"nested more than {MAX_NESTING} deep")
            self._open.append(element)
            self._wanted.append(wanted)

    def handle_startendtag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._add(tag, attrs)

    def handle_endtag(self, tag: str) -> None:
        for depth in range(len(self._open) - 1, 0, -1):
            if self._open[depth].tag == tag:
                del self._open[depth:], self._wanted[depth:]
                return

    def handle_data(self, data: str) -> None:
        if self._open[-1].tag == "action":
            self._open[-1].text += re.sub(r"(?s)<!--.*?(-->|\Z)", "", data)

    def _add(self, tag: str, attrs: list[tuple[str, str | None]]) -> tuple[Element, bool]:
        if tag in ("scene", "hotspot", "image"):  # none holds its own kind, so an open one was never closed
            self.handle_endtag(tag)
        values = dict(_for_desktop(attrs))
        chance = _chance(values["if"]) if "if" in values else _YES
        wanted = self._wanted[-1] and chance != _NO and _is_desktop(values.get("devices") or "all")
        element = Element(tag, values, self.root.folder, chance == _YES)
        if wanted:
            self._open[-1].children.append(element)
            if tag == "include":
                self.includes.append(element)
            elif tag == "krpano":
                self.variables |= values
            elif tag == "set":
                self.variables[element.get("var").lower()] = element.get("val")
        return element, wanted


def _for_desktop(attrs: list[tuple[str, str | None]]) -> Iterator[tuple[str, str]]:
    """`url.mobile` is for phones alone."""
    for written, value in attrs:
        name, _, devices = written.partition(".")
        if not devices or _is_desktop(devices):
            yield name, value or ""


def _is_desktop(devices: str) -> bool:
    def holds(word: str) -> bool:
        name = word.removeprefix("no-").removeprefix("!")
        return (name in _DESKTOP) == (name == word)

    choices = re.split(r"\||\.or\.", devices.lower().replace(" ", ""))
    return any(all(map(holds, re.split(r"\+|\.and\.", choice))) for choice in choices)


def _chance(condition: str) -> int:
    """Whether an `if` holds on a desktop, outside a headset."""

    def word(text: str) -> int:
        name = text.lstrip("! ").strip()
        if re.fullmatch(r"device\.\w+", name):
            value = _YES if name[7:] in _DESKTOP else _NO
        else:
            value = _YES if name in ("1", "true") else _NO if name in ("0", "false", "webvr.isenabled") else _MAYBE
        return _YES - value if name and text.partition(name)[0].count("!") % 2 else value

    def flat(text: str) -> int:
        return max(min(map(word, re.split(r"\band\b|&&", part))) for part in re.split(r"\bor\b|\|\|", text))

    text, replaced = condition[:500].lower(), 1
    while replaced:
        text, replaced = re.subn(r"\(([^()]*)\)", lambda inner: (" 0 ", " ? ", " 1 ")[flat(inner[1])], text)
    return flat(text)
