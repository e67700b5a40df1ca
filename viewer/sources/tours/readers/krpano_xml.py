"""Parses krpano's XML as a desktop would load it: includes are followed, and what is for other devices is left out."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from viewer.core.errors import PanoramaError
from viewer.sources.limits import MAX_NESTING
from viewer.sources.tours.budget import Budget
from viewer.sources.tours.readers.krpano_conditions import Truth, is_for_desktop, truth_of
from viewer.sources.tours.site.addresses import LONGEST_ADDRESS, Address, Folders
from viewer.sources.tours.site.texts import MOST_NOTES_OF_A_KIND, RefusedFile, SiteTexts
from viewer.sources.tours.web.markup import STEPS_PER_ATTRIBUTE, Attributes, MarkupParser

Values = dict[str, str]

# Any other element holds nothing that we read, so one that lacks its closing slash does no harm.
_CONTAINERS = ("krpano", "scene", "image", "level", "hotspot", "action", "data", "mobile", "tablet", "iphone", "ipad")
_VARIABLE = re.compile(r"%\$([\w.]+)%")
_FOLDER_PLACEHOLDER = re.compile(r"%(FIRSTXML|CURRENTXML|BASEDIR|VIEWER|SWFPATH|HTMLPATH|ROOT)%/?", re.IGNORECASE)
_VIEWERS_OWN_FILE = re.compile(r"\b(skin|plugins)/", re.IGNORECASE)
_COMMENT = re.compile(r"<!--.*?(-->|\Z)", re.DOTALL)
_ENCRYPTED = re.compile(r"<encrypted\b|^\s*KENC")
_ENCRYPTED_WITHIN = 1000  # characters from the start
_STEPS_PER_ELEMENT = 5
# Looking an element over strips or lowers a few of its values, which is much quicker than parsing them.
_CHARACTERS_PER_VISIT_STEP = 256


@dataclass(eq=False)
class XmlElement:
    """An element of a krpano file. Its tag and its attributes' names are in lower case."""

    tag: str
    values: Values
    folder: Path  # of its file
    certain: bool = True  # False if its `if` depends on what scripts do
    children: list["XmlElement"] = field(default_factory=list)
    text_pieces: list[str] = field(default_factory=list)  # kept only for an action
    steps_per_visit: int = field(init=False)

    def __post_init__(self) -> None:
        self.steps_per_visit = 1 + sum(map(len, self.values.values())) // _CHARACTERS_PER_VISIT_STEP

    @property
    def text(self) -> str:
        return "".join(self.text_pieces)

    def get(self, name: str) -> str:
        """Return an attribute without the spaces around it, or an empty string."""
        return self.values.get(name, "").strip()

    def contents(self, budget: Budget) -> list["XmlElement"]:
        """Return its children, with those of includes in their place. Each file counts once, which ends any loop."""
        found = []
        seen = {self}
        waiting = self.children[::-1]
        while waiting:
            element = waiting.pop()
            budget.spend(element.steps_per_visit)
            if element.tag not in ("include", "krpano"):
                found.append(element)
            elif element not in seen:
                seen.add(element)
                waiting += element.children[::-1]
        return found


def with_tag(elements: Iterable[XmlElement], tag: str) -> list[XmlElement]:
    return [element for element in elements if element.tag == tag]


def merged_values(elements: Iterable[XmlElement], budget: Budget) -> Values:
    """Return the attributes of elements that describe one thing. The later wins."""
    merged: Values = {}
    for element in elements:
        budget.spend(1 + len(element.values))
        merged.update(element.values)
    return merged


class KrpanoDocument(NamedTuple):
    """A krpano file with everything that it includes."""

    root: XmlElement
    variables: Values
    page_folders: Folders  # where the page and the viewer may be
    notes: list[str]  # on what is wrong with its files

    def address(self, url: str, element: XmlElement, budget: Budget) -> Address:
        """Return the address in one of an element's attributes, with its variables and its %FOLDER% filled in."""

        def value_of(match: re.Match[str]) -> str:
            value = self.variables.get(match[1].lower(), match[0])
            budget.spend_on_text(len(value))
            return value

        budget.spend_on_text(len(url))
        url = _VARIABLE.sub(value_of, url[:LONGEST_ADDRESS])
        folders: Folders = (element.folder, self.root.folder)
        if placeholder := _FOLDER_PLACEHOLDER.match(url):
            url = url[placeholder.end() :]
            name = placeholder[1].upper()
            if name in ("FIRSTXML", "BASEDIR"):
                folders = (self.root.folder,)
            elif name != "CURRENTXML":
                folders = (*self.page_folders, self.root.folder)
        return Address((url,), tuple(dict.fromkeys(folders)))


def read_document(
    texts: SiteTexts, path: Path, text: str, page_folders: Folders, page_variables: Mapping[str, object]
) -> KrpanoDocument:
    """Parse a krpano file and its includes. The page's variables beat the file's, which beat those of its includes."""
    first = _KrpanoParser(text, path, texts)
    variables = first.variables | {name: value for name, value in page_variables.items() if isinstance(value, str)}
    document = KrpanoDocument(first.root, variables, page_folders, texts.notes)
    roots = {path: first.root}
    failures = []
    includes = first.includes
    for include in includes:  # the list grows as files are parsed
        address = document.address(include.get("url"), include, texts.budget)
        # The viewer's own skin and plugins hold no scenes, and are often shared or left behind.
        is_viewers_own = bool(_VIEWERS_OWN_FILE.search(include.get("url")))
        try:
            found = texts.finder.locate(address)
            if found not in roots:
                _, included_text = texts.follow(address, quietly=is_viewers_own)
                parsed = _KrpanoParser(included_text, found, texts)
                roots[found] = parsed.root
                for name, value in parsed.variables.items():
                    variables.setdefault(name, value)
                includes += parsed.includes
            include.children = [roots[found]]
        except RefusedFile:
            continue  # it has a note of its own
        except PanoramaError as error:
            if include.certain and not is_viewers_own:
                failures.append(str(error) if address.label in str(error) else f"{address.label}: {error}")
    texts.notes += [f"left out an include: {failure}" for failure in failures[:MOST_NOTES_OF_A_KIND]]
    return document


class _KrpanoParser(MarkupParser):
    """Parses one krpano file into elements.

    krpano forgives a bare & or <, a repeated attribute and any case. So does an HTML parser, unlike expat. Nor does an
    HTML parser expand the entities that a file declares.
    """

    CDATA_CONTENT_ELEMENTS = ("action", "data")  # type: ignore[misc,assignment,unused-ignore]

    def __init__(self, text: str, path: Path, texts: SiteTexts) -> None:
        super().__init__(texts.budget)
        self.root = XmlElement("krpano", {}, path.parent)
        self.includes: list[XmlElement] = []
        self.variables: Values = {}
        self._open = [self.root]  # the containers that are not closed yet, the outermost first
        self._applies = [True]  # for each of those, whether it is meant for a desktop
        if _ENCRYPTED.search(text[:_ENCRYPTED_WITHIN]):
            raise PanoramaError("krpano XML that is encrypted; only krpano's own viewer can read it")
        self.parse(text)
        if len(self._open) > 1:
            texts.notes.append(f"{path.name} is broken or cut short: its <{self._open[-1].tag}> is never closed")

    def handle_starttag(self, tag: str, attrs: Attributes) -> None:
        element, applies = self._add(tag, attrs)
        if tag in _CONTAINERS:
            if len(self._open) > MAX_NESTING:
                raise PanoramaError(f"nested more than {MAX_NESTING} deep")
            self._open.append(element)
            self._applies.append(applies)

    def handle_startendtag(self, tag: str, attrs: Attributes) -> None:
        self._add(tag, attrs)

    def handle_endtag(self, tag: str) -> None:
        for depth in range(len(self._open) - 1, 0, -1):
            if self._open[depth].tag == tag:
                del self._open[depth:]
                del self._applies[depth:]
                return

    def handle_data(self, data: str) -> None:
        if self._open[-1].tag == "action":
            self._open[-1].text_pieces.append(_COMMENT.sub("", data))

    def _add(self, tag: str, attrs: Attributes) -> tuple[XmlElement, bool]:
        """Return a new element and whether it applies to a desktop. If it does, add it to the open container."""
        self.budget.spend(_STEPS_PER_ELEMENT + STEPS_PER_ATTRIBUTE * len(attrs))
        if tag in ("scene", "hotspot", "image"):  # none holds its own kind, so an open one was never closed
            self.handle_endtag(tag)
        values = self._desktop_values(attrs)
        truth = truth_of(values["if"], self.budget) if "if" in values else Truth.YES
        applies = self._applies[-1] and truth != Truth.NO
        if applies and values.get("devices"):
            applies = is_for_desktop(values["devices"], self.budget)
        element = XmlElement(tag, values, self.root.folder, certain=truth == Truth.YES)
        if applies:
            self._open[-1].children.append(element)
            if tag == "include":
                self.includes.append(element)
            elif tag == "krpano":
                self.variables.update(values)
            elif tag == "set":
                self.variables[element.get("var").lower()] = element.get("val")
        return element, applies

    def _desktop_values(self, attrs: Attributes) -> Values:
        """Return the attributes that apply to a desktop. One like `url.mobile` is for the devices after its dot."""
        values = {}
        for written, value in attrs:
            name, _, devices = written.partition(".")
            if not devices or is_for_desktop(devices, self.budget):
                values[name] = value or ""
        return values
