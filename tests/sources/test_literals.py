import json
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from viewer.core.errors import PanoramaError
from viewer.sources.tours.budget import Budget
from viewer.sources.tours.web import literals
from viewer.sources.tours.web.literals import COMPUTED

CODE = [
    "function (a, b) { if (a) { return '}', /[/\"]}/.test(b); } // ]\n}",
    "(a, b) => ({a: [b, 1]})",
    "async e => { await f(`)${e}`); }",
    "new Date(1, 2).getDay()",
    "innerWidth / 2 / scale",
    "wide ? 'a,' : {b: 1}",
    "'a' + b.c[0]",
    "90 * turns",
    "-offset",
    "/[,}]'/gi",
    "/\\/{/",
    "html`<b>,</b>`",
    "document.querySelector('#a')?.value ?? 3",
]
words = st.text(max_size=6) | st.text("ab/*\\'\"`${}[],: \n", max_size=6)
leaves = st.none() | st.booleans() | st.integers(-(10**9), 10**9) | st.floats(allow_nan=False, allow_infinity=False)
values = st.recursive(
    leaves | words | st.just(COMPUTED),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(words, inner, max_size=4),
    max_leaves=12,
)


def read_json(text):
    return literals.read_json(text, Budget())


def typed(value, chance):
    """One of the many ways to write it."""

    def gap():
        return chance.choice(["", " ", "\n\t", "\xa0", " /* ' ] */ ", ' // " }\n'])

    def listed(parts):
        return ",".join(gap() + part + gap() for part in parts) + chance.choice(["", ","] if parts else [""]) + gap()

    def key(name):
        return name if name.isascii() and name.isidentifier() and chance.random() < 0.7 else typed(name, chance)

    if isinstance(value, dict):
        return "{" + listed([f"{key(name)}{gap()}:{gap()}{typed(each, chance)}" for name, each in value.items()]) + "}"
    if isinstance(value, list):
        return "[" + listed([typed(each, chance) for each in value]) + "]"
    if isinstance(value, str):
        quote = chance.choice("\"'`")
        text = json.dumps(value, ensure_ascii=chance.random() < 0.5)[1:-1]
        return quote + (text if quote == '"' else text.replace(quote, "\\" + quote).replace("$", "\\u0024")) + quote
    if type(value) is int:
        return chance.choice([str(value), hex(value), f"{value:+}", f"{value}."])
    return chance.choice(CODE) if value is COMPUTED else json.dumps(value)


@given(values, st.integers(0, 999))
def test_any_way_of_typing_a_value_gives_it_back(value, seed):
    assert read_json(typed({"a": value, "z": 1}, random.Random(seed))) == {"a": value, "z": 1}


@pytest.mark.parametrize("code", CODE)
def test_code_costs_only_its_key(code):
    assert read_json(f"{{a: 1, b: {code}, c() {{ return 1, 2 }}, d: !0}}") == {"a": 1, "b": COMPUTED, "d": True}


@given(values, st.integers(0, 999))
def test_damage_gives_a_value_or_a_line(value, seed):
    chance = random.Random(seed)
    text = list(typed({"a": value}, chance))
    for _ in range(3):
        text[chance.randrange(len(text))] = chance.choice(["", *"{}[](),:.'\"`/\\-+\0²"])
    try:
        assert read_json("".join(text)) is not None
    except PanoramaError as error:
        assert str(error).startswith("broken JSON at line ")


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("{a: 1\n b: 2}", "line 2, column 2: expected a comma"),
        ("{a: [{}\n\n{}]}", "line 3, column 1: expected a comma"),
        ("{a: 'b,\n c: 2}", "line 1, column 5: a string is not closed"),
        ("{a: 12,5}", "expected a colon"),
        ("{a: ,}", "expected a value"),
        ("{a: 1", "ends too soon"),
        ("{a: 1}}", "expected the end"),
        ("{a: f(1}", "not closed"),
        ("{'\"': " + "[" * 999, "nested"),
        ("{a: " + "-" * 9999 + "1}", "nested"),
    ],
    ids=range(10),
)
def test_mistakes_are_placed(text, reason):
    with pytest.raises(PanoramaError, match=reason):
        read_json(text)


def test_plain_json_never_meets_the_slower_reader(monkeypatch):
    monkeypatch.delattr(literals, "LiteralReader")
    assert read_json('{"a": [1, "b\\n"]}') == {"a": [1, "b\n"]}
