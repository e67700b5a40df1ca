"""Reads the values that JavaScript writes out, without running anything. JSON as people type it is among them."""

import json
import re
from enum import Enum, auto
from typing import Any

from viewer.core.errors import PanoramaError
from viewer.sources.limits import MAX_NESTING
from viewer.sources.tours.budget import Budget
from viewer.sources.tours.web.code import REGEX, STRING, UNCLOSED_STRING, Code


class Computed(Enum):
    """The value of a function, or of any other expression that only running it would tell."""

    VALUE = auto()


COMPUTED = Computed.VALUE

_NUMBER = re.compile(r"0[xX][0-9a-fA-F]{1,16}+|(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][+-]?[0-9]++)?")
_NAME = re.compile(r"(?!\d)[\w$]++(?:\.(?!\d)[\w$]++){0,20}+")  # with its dots, as in config.scenes
# A token of masked code: a mask, a number, a name, any other word, a spread, one character, or nothing at the end.
_TOKEN = re.compile(rf"""\s*+(["'~]\0*+|(?:{_NUMBER.pattern})(?![\w$])|{_NAME.pattern}|\w++|\.\.\.|.|\Z)""", re.DOTALL)
_PUNCTUATION = re.compile(r"[()\[\]{},;]")
_PLACEHOLDER = re.compile(r"(?<!\\)\$\{([^{}]*+)\}")  # in a template string
_ESCAPE = re.compile(r"\\(u[0-9a-fA-F]{4}|u\{0*(?:10|[0-9a-fA-F])?[0-9a-fA-F]{1,4}\}|x[0-9a-fA-F]{2}|.)", re.DOTALL)
_ESCAPES = dict(zip("bfnrtv\"'`$/\\", "\b\f\n\r\t\v\"'`$/\\", strict=True)) | {"\n": ""}
_JSON_STRING_OR_BRACKET = re.compile(r'"(?:[^"\\]++|\\.)*+"?|[\[\]{}]', re.DOTALL)
# A Windows folder ends in a backslash, which would swallow its quote.
_WINDOWS_BASE_PATH = re.compile(r"""(basePath["']?\s*:\s*(["'])[^"'\n]*[^"'\n\\])\\\2(?=\s*[,}\n])""")
_CONSTANTS = {"true": True, "false": False, "null": None, "undefined": None}
_KEYWORDS = ("function", "async", "new", "typeof", "await", "void", "class")
_OPERATORS = (*"-+*/%<>=!&|^?(.", "in", "instanceof")
_VALUE_ENDS = (",", ")", "]", "}")
_TOO_DEEP = f"nested more than {MAX_NESTING} deep"
_LONGEST_INTEGER = 19  # characters; a longer one is read as a float, as in JavaScript, and so never fails to convert
_STEPS_PER_TOKEN = 1  # besides its text
_BYTES_PER_CHARACTER = 4  # at most, in a Python string


def read_json(text: str, budget: Budget) -> object:
    """Parse JSON, which may also be written as loosely as a JavaScript object."""
    budget.spend(text.count('"') // 2 + sum(text.count(mark) for mark in "[]{},"))
    _check_nesting(text)
    try:
        return json.loads(text, strict=False, parse_int=_number)
    except json.JSONDecodeError:
        pass
    text = _WINDOWS_BASE_PATH.sub(r"\1/\2", text)
    reader = LiteralReader(Code(text, "JSON", budget), 0, Scope())
    if reader.token not in ("{", "["):
        raise reader.error("expected {")
    value = reader.value(depth=0)
    reader.skip(";")
    if reader.token:
        raise reader.error("expected the end")
    return value


def _check_nesting(text: str) -> None:
    """Refuse JSON that is deep enough to overflow the stack of Python's parser."""
    depth = 0
    for token in _JSON_STRING_OR_BRACKET.finditer(text):
        if token[0] in ("[", "{"):
            depth += 1
        elif token[0] in ("]", "}"):
            depth -= 1
        if depth > MAX_NESTING:
            raise PanoramaError(_TOO_DEEP)


class Scope:
    """Tells what names stand for. This one, which serves for JSON, knows none."""

    def value_of(self, name: str, code: Code, position: int, depth: int) -> object:
        """Return the value of a name that is used at `position`, or COMPUTED."""
        return COMPUTED


class LiteralReader:
    """A recursive-descent parser of JavaScript values, which gives COMPUTED for whatever would have to be run.

    `token` is the next token of the masked code, and is empty at the end. `depth` counts the brackets and the variables
    that led to a value, so that neither can overflow the stack.
    """

    def __init__(self, code: Code, position: int, scope: Scope) -> None:
        self._code = code
        self._budget = code.budget
        self._scope = scope
        self._move_to(position)

    def error(self, reason: str) -> PanoramaError:
        """Return a syntax error at the next token. An unclosed string or the end of the text is the likelier reason."""
        if self.token.startswith(UNCLOSED_STRING):
            reason = "a string is not closed"
        elif not self.token:
            reason = "it ends too soon"
        return self._code.error_at(self._start, reason)

    def skip(self, token: str) -> bool:
        """Move past the next token if it is the given one, and say whether it was."""
        if self.token != token:
            return False
        self._move_to(self._end)
        return True

    def value(self, depth: int) -> Any:
        """Read the value that starts here. If it is computed, the reader may stop in the middle of it."""
        if depth >= MAX_NESTING:
            raise PanoramaError(_TOO_DEEP)
        value = self._operand(depth)
        if isinstance(value, str) and self.token == "+":
            parts: list[object] = [value]
            while _is_joinable(parts[-1]) and self.skip("+"):
                parts.append(self._operand(depth))
            value = self._joined(parts)
        return COMPUTED if self.token in _OPERATORS else value

    def elements(self, closer: str, depth: int) -> list[object]:
        """Read a list or the arguments of a call, from after the opening bracket to after `closer`."""
        found: list[object] = []
        while not self.skip(closer):
            if self.skip("..."):
                spread = self._element(depth)
                more = spread if isinstance(spread, list) else [COMPUTED]
                self._budget.spend(len(more))
                found += more
            elif self.token == ",":  # a hole, as in [1, , 3]
                found.append(None)
            else:
                found.append(self._element(depth))
            self._skip_comma(closer)
        return found

    def _move_to(self, position: int) -> None:
        match = _TOKEN.match(self._code.masked, position)
        assert match  # the pattern takes any character, and the end
        self.token = match[1]
        self._start, self._end = match.span(1)
        self._budget.spend(_STEPS_PER_TOKEN)
        self._budget.spend_on_text(self._end - position)

    def _skip_comma(self, closer: str) -> None:
        if not self.skip(",") and self.token != closer:
            raise self.error(f"expected a comma or {closer}")

    def _element(self, depth: int) -> object:
        """Read a whole value between commas, to its end even if it is computed."""
        value = self.value(depth + 1)
        if self.token in _VALUE_ENDS:
            return value
        is_tagged_template = self._code.text.startswith("`", self._start)
        code_goes_on = is_tagged_template or self.token in (*_OPERATORS, *_KEYWORDS, REGEX)
        if value is not COMPUTED or not code_goes_on:
            raise self.error("expected a comma")
        self._skip_expression()
        return COMPUTED

    def _skip_expression(self) -> None:
        """Move to the next comma, semicolon or closing bracket that is not inside brackets of its own."""
        open_brackets = 0
        position = self._start
        for mark in _PUNCTUATION.finditer(self._code.masked, position):
            self._budget.spend_on_text(mark.start() - position)
            position = mark.start()
            if mark[0] in "([{":
                open_brackets += 1
            elif not open_brackets:
                self._move_to(position)
                return
            elif mark[0] in ")]}":
                open_brackets -= 1
        self._budget.spend_on_text(len(self._code.text) - position)
        raise self.error("a bracket is not closed")

    def _operand(self, depth: int) -> object:
        """Read a value up to any operator that follows it."""
        token = self.token
        start = self._start
        if token in _KEYWORDS or token == "(":
            return COMPUTED
        if token.startswith(STRING):
            return self._string(depth)
        if self.skip("{"):
            members: dict[str, object] = {}
            while not self.skip("}"):
                self._read_member(members, depth)
                self._skip_comma("}")
            return members
        if self.skip("["):
            return self.elements("]", depth)
        if token in ("-", "+", "!"):
            self.skip(token)
            return _unary(token, self.value(depth + 1))
        if not re.match(r"[\w$~]|\.\d", token):
            raise self.error("expected a value")
        self.skip(token)
        if _NUMBER.fullmatch(token):
            return _number(token)
        if token in ("Object.assign", "Object.freeze") and self.skip("("):
            merged: dict[str, object] = {}
            for argument in self.elements(")", depth):
                self._merge(merged, argument)
            return merged
        if token in _CONSTANTS:
            return _CONSTANTS[token]
        if not _NAME.fullmatch(token) or self.token == "(":
            return COMPUTED
        return self._indexed(self._scope.value_of(token, self._code, start, depth + 1), depth)

    def _indexed(self, value: object, depth: int) -> object:
        """Read any `[key]` and `.key` that follow a value, and return the part of it that they choose."""
        while self.token in ("[", "."):
            if self.skip("["):
                keys = self.elements("]", depth)[-1:]
            else:
                self.skip(".")
                keys = [*self.token.split(".")]
                self.skip(self.token)
            self._budget.spend_on_text(sum(len(key) for key in keys if isinstance(key, str)))
            value = member_at(value, keys)
        return value

    def _read_member(self, members: dict[str, object], depth: int) -> None:
        """Read one member of an object into `members`. A method adds nothing."""
        token = self.token
        start = self._start
        if self.skip("..."):
            self._merge(members, self._element(depth))
            return
        key: object = token
        if token.startswith(STRING):
            key = self._string(depth)
        elif self.skip("["):
            key = next(iter(self.elements("]", depth)), COMPUTED)
        elif re.match(r"[\w$*]", token):
            self.skip(token)
        else:
            raise self.error("expected a key")
        if self.skip(":"):
            value = self._element(depth)
        elif self.token == "(" or token in ("get", "set", "async", "*"):
            self._skip_expression()
            return
        elif self.token in _VALUE_ENDS and _NAME.fullmatch(token):  # {yaw} is short for {yaw: yaw}
            value = self._scope.value_of(token, self._code, start, depth + 1)
        else:
            raise self.error("expected a colon")
        if isinstance(key, str | int):
            self._budget.spend_on_text(len(str(key)))
            members[str(key)] = value

    def _string(self, depth: int) -> object:
        """Read a string, and fill in the names in a template."""
        start = self._start
        quote = self._code.text[start]
        text = self._code.text[start + 1 : self._end - 1]
        self._move_to(self._end)
        self._budget.spend(text.count("\\"))
        if quote != "`" or "${" not in text:
            return _unescaped(text)
        parts: list[object] = []
        for index, piece in enumerate(_PLACEHOLDER.split(text)):  # text and names take turns
            if index % 2:
                parts.append(self._scope.value_of(piece.strip(), self._code, start, depth + 1))
            else:
                parts.append(_unescaped(piece))
        return self._joined(parts)

    def _joined(self, parts: list[object]) -> object:
        """Join strings and whole numbers. It pays first, since lines that each double the last fill any memory."""
        if not all(_is_joinable(part) for part in parts):
            return COMPUTED
        texts = [str(part) for part in parts]
        self._budget.spend_on_text(_BYTES_PER_CHARACTER * sum(map(len, texts)))
        return "".join(texts)

    def _merge(self, members: dict[str, object], more: object) -> None:
        if isinstance(more, dict):
            self._budget.spend(len(more))
            members.update(more)


def member_at(value: object, keys: list[object]) -> object:
    """Return `value[key][key]…`, or COMPUTED if there is no such member."""
    for key in keys:
        if isinstance(value, dict) and isinstance(key, str | int):
            value = value.get(str(key), COMPUTED)
        elif isinstance(value, list) and isinstance(key, int) and 0 <= key < len(value):
            value = value[key]
        else:
            return COMPUTED
    return value


def _is_joinable(value: object) -> bool:
    return type(value) in (str, int)


def _unary(operator: str, value: object) -> object:
    if not isinstance(value, int | float):
        return COMPUTED
    if operator == "!":
        return not value
    return -value if operator == "-" else value


def _number(token: str) -> float:
    if token[:2] in ("0x", "0X"):
        return int(token, 16)
    if len(token) <= _LONGEST_INTEGER and token.lstrip("-").isdigit():
        return int(token)
    return float(token)


def _unescaped(text: str) -> str:
    """Replace a string's escapes. A backslash that escapes nothing stays, as it is most likely a Windows path's."""

    def meaning(match: re.Match[str]) -> str:
        escape = match[1]
        if len(escape) == 1:
            return _ESCAPES.get(escape, match[0])
        return chr(int(escape[1:].strip("{}"), 16))

    if "\\" not in text:
        return text
    # The round trip through UTF-16 joins each pair of escaped surrogates into one character.
    return _ESCAPE.sub(meaning, text).encode("utf-16", "surrogatepass").decode("utf-16", "surrogatepass")
