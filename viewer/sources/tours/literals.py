"""The values that JavaScript writes out, read without running anything. JSON as people type it is among them."""

import json
import re
from collections.abc import Callable
from enum import Enum, auto
from typing import Any

from viewer.core.errors import PanoramaError
from viewer.sources.limits import MAX_CONFIG_BYTES, MAX_NESTING
from viewer.sources.tours.code import Code


class Computed(Enum):
    VALUE = auto()  # of a function, or of any expression that only running it would tell


COMPUTED = Computed.VALUE

_NUMBER = re.compile(r"0[xX][0-9a-fA-F]{1,16}+|(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][+-]?[0-9]++)?")
_NAME = re.compile(r"(?!\d)[\w$]++(?:\.(?!\d)[\w$]++){0,20}+")
_TOKEN = re.compile(rf"""\s*+(["'~]\0*+|(?:{_NUMBER.pattern})(?![\w$])|{_NAME.pattern}|\w++|\.\.\.|.|\Z)""", re.DOTALL)
_PUNCTUATION = re.compile(r"[()\[\]{},;]")
_ESCAPE = re.compile(r"\\(u[0-9a-fA-F]{4}|u\{0*(?:10|[0-9a-fA-F])?[0-9a-fA-F]{1,4}\}|x[0-9a-fA-F]{2}|.)", re.DOTALL)
_ESCAPES = dict(zip("bfnrtv\"'`$/\\", "\b\f\n\r\t\v\"'`$/\\", strict=True)) | {"\n": ""}
_WORDS = {"true": True, "false": False, "null": None, "undefined": None}
_KEYWORDS = ("function", "async", "new", "typeof", "await", "void", "class")
_OPERATORS = (*"-+*/%<>=!&|^?(.", "in", "instanceof")
_ENDS = (",", ")", "]", "}")
_TOO_DEEP = f"nested more than {MAX_NESTING} deep"


def read_json(text: str) -> object:
    depth = 0
    for token in re.finditer(r'"(?:[^"\\]++|\\.)*+"?|[\[\]{}]', text, re.DOTALL):
        depth += (token[0] in ("[", "{")) - (token[0] in ("]", "}"))
        if depth > MAX_NESTING:
            raise PanoramaError(_TOO_DEEP)
    try:
        return json.loads(text, strict=False, parse_int=_number)
    except json.JSONDecodeError:
        pass
    # A Windows folder ends in a backslash, which would swallow its quote.
    text = re.sub(r"""(basePath["']?\s*:\s*(["'])[^"'\n]*[^"'\n\\])\\\2(?=\s*[,}\n])""", r"\1/\2", text)
    reader = Reader(Code(text, "JSON"), 0, Scope())
    if reader.next not in ("{", "["):
        raise reader.broken("expected {")
    value = reader.value(0)
    reader.skip(";")
    if reader.next:
        raise reader.broken("expected the end")
    return value


class Scope:
    """What names stand for: here, nothing."""

    def __init__(self) -> None:
        self._room = 4 * MAX_CONFIG_BYTES

    def value_of(self, name: str, code: Code, position: int, depth: int) -> object:
        return COMPUTED

    def spend(self, amount: int) -> None:
        """Bounds the work, in bytes or their worth. A few lines that each double the last would fill the memory."""
        self._room -= amount
        if self._room < 0:
            raise PanoramaError("its code adds up to too much for a config")


class Reader:
    def __init__(self, code: Code, position: int, scope: Scope) -> None:
        self._code, self._scope = code, scope
        self._go(position)

    def broken(self, reason: str) -> PanoramaError:
        said = "a string is not closed" if self.next[:1] == "'" else reason if self.next else "it ends too soon"
        return self._code.broken(self._start, said)

    def skip(self, token: str) -> bool:
        if self.next != token:
            return False
        self._go(self._end)
        return True

    def value(self, depth: int) -> Any:
        """What starts here. It stops early at what is computed."""
        if depth >= MAX_NESTING:
            raise PanoramaError(_TOO_DEEP)
        value = self._operand(depth)
        while isinstance(value, str) and self.skip("+"):
            value = self._joined([value, self._operand(depth)])
        return COMPUTED if self.next in _OPERATORS else value

    def elements(self, closer: str, depth: int) -> list[object]:
        """Of a list or a call, from after its opening bracket."""
        found: list[object] = []

        def element() -> None:
            if self.skip("..."):
                more = self._element(depth)
                found.extend(self._copied(more) if isinstance(more, list) else [COMPUTED])
            else:
                found.append(None if self.next == "," else self._element(depth))

        self._each(element, closer)
        return found

    def _go(self, position: int) -> None:
        match = _TOKEN.match(self._code.bare, position)
        assert match
        self.next, (self._start, self._end) = match[1], match.span(1)

    def _each(self, read: Callable[[], None], closer: str) -> None:
        while not self.skip(closer):
            read()
            if not self.skip(",") and self.next != closer:
                raise self.broken(f"expected a comma or {closer}")

    def _element(self, depth: int) -> object:
        """A whole value between commas."""
        value = self.value(depth + 1)
        if self.next in _ENDS:
            return value
        tagged = self._code.text.startswith("`", self._start)
        if value is not COMPUTED or not (tagged or self.next in _OPERATORS or self.next in (*_KEYWORDS, "~")):
            raise self.broken("expected a comma")
        self._pass_over()
        return COMPUTED

    def _pass_over(self) -> None:
        depth = 0
        for mark in _PUNCTUATION.finditer(self._code.bare, self._start):
            self._scope.spend(32)
            if mark[0] in "([{":
                depth += 1
            elif not depth:
                return self._go(mark.start())
            elif mark[0] in ")]}":
                depth -= 1
        raise self.broken("a bracket is not closed")

    def _operand(self, depth: int) -> object:
        token, start = self.next, self._start
        if token in _KEYWORDS or token == "(":
            return COMPUTED
        if token[:1] == '"':
            return self._string(depth)
        if self.skip("{"):
            members: dict[str, object] = {}
            self._each(lambda: self._member(members, depth), "}")
            return members
        if self.skip("["):
            return self.elements("]", depth)
        if token in ("-", "+", "!"):
            self.skip(token)
            value = self.value(depth + 1)
            if not isinstance(value, int | float):
                return COMPUTED
            return not value if token == "!" else -value if token == "-" else value
        if not re.match(r"[\w$~]|\.\d", token):
            raise self.broken("expected a value")
        self.skip(token)
        if _NUMBER.fullmatch(token):
            return _number(token)
        if token in ("Object.assign", "Object.freeze") and self.skip("("):
            parts = [self._copied(part) for part in self.elements(")", depth) if isinstance(part, dict)]
            return {key: value for part in parts for key, value in part.items()}
        if token in _WORDS or not _NAME.fullmatch(token):
            return _WORDS.get(token, COMPUTED)
        value = COMPUTED if self.next == "(" else self._scope.value_of(token, self._code, start, depth + 1)
        return self._part_of(value, depth)

    def _part_of(self, value: object, depth: int) -> object:
        while self.next in ("[", "."):
            if self.skip("["):
                keys = self.elements("]", depth)[-1:]
            else:
                self.skip(".")
                keys = [*self.next.split(".")]
                self.skip(self.next)
            value = part(value, keys)
        return value

    def _member(self, members: dict[str, object], depth: int) -> None:
        token, start = self.next, self._start
        if self.skip("..."):
            more = self._element(depth)
            members.update(self._copied(more) if isinstance(more, dict) else {})
            return
        key: object = token
        if token[:1] == '"':
            key = self._string(depth)
        elif self.skip("["):
            key = next(iter(self.elements("]", depth)), COMPUTED)
        elif re.match(r"[\w$*]", token):
            self.skip(token)
        else:
            raise self.broken("expected a key")
        if self.skip(":"):
            value = self._element(depth)
        elif self.next == "(" or token in ("get", "set", "async", "*"):  # a method
            return self._pass_over()
        elif self.next in _ENDS and _NAME.fullmatch(token):
            value = self._scope.value_of(token, self._code, start, depth + 1)
        else:
            raise self.broken("expected a colon")
        if isinstance(key, str | int):
            members[str(key)] = value

    def _string(self, depth: int) -> object:
        start, quote, text = self._start, self._code.text[self._start], self._code.text[self._start + 1 : self._end - 1]
        self._go(self._end)
        if quote != "`" or "${" not in text:
            return _unescaped(text)
        parts = re.split(r"(?<!\\)\$\{([^{}]*+)\}", text)
        return self._joined(
            [
                self._scope.value_of(part.strip(), self._code, start, depth + 1) if index % 2 else _unescaped(part)
                for index, part in enumerate(parts)
            ]
        )

    def _joined(self, parts: list[object]) -> object:
        if not all(type(part) in (str, int) for part in parts):
            return COMPUTED
        self._scope.spend(sum(len(str(part)) for part in parts))
        return "".join(map(str, parts))

    def _copied(self, value: Any) -> Any:
        self._scope.spend(32 * len(value))
        return value


def part(value: object, keys: list[object]) -> object:
    """`value[key][key]…`"""
    for key in keys:
        if isinstance(value, dict) and isinstance(key, str | int):
            value = value.get(str(key), COMPUTED)
        elif isinstance(value, list) and isinstance(key, int) and 0 <= key < len(value):
            value = value[key]
        else:
            return COMPUTED
    return value


def _number(token: str) -> float:
    if token[:2] in ("0x", "0X"):
        return int(token, 16)
    return int(token) if token.lstrip("-").isdigit() and len(token) < 20 else float(token)


def _unescaped(text: str) -> str:
    """A backslash that escapes nothing stays, as it is most likely a Windows path's."""

    def meaning(match: re.Match[str]) -> str:
        escape = match[1]
        if len(escape) == 1:
            return _ESCAPES.get(escape, match[0])
        return chr(int(escape[1:].strip("{}"), 16))

    if "\\" not in text:
        return text
    return _ESCAPE.sub(meaning, text).encode("utf-16", "surrogatepass").decode("utf-16", "surrogatepass")
