"""Finds out whether krpano's actions load a scene, turn the view or open a link. They are searched, never run."""

import re
from typing import NamedTuple

from viewer.sources.metadata.numerals import number
from viewer.sources.tours.budget import Budget
from viewer.sources.tours.readers.krpano_xml import Values

# A name with its arguments, or alone as a statement. The arguments are only looked ahead at, so that the calls among
# them are found too.
_CALL = re.compile(r"(?<![\w.])([\w.]++)\s*+(?:\((?=((?:[^()]|\([^()]*+\)){0,400}+))|(?=;|\Z))")
_GET = re.compile(r"get[(:]\s*(?:caller\.)?(\w+)\s*\)?")
_VIEW_SETTING = re.compile(r"view\.(hlookat|vlookat|fov)=([^&]*)")
_TURNING_CALLS = ("lookat", "skin_lookat", "lookto")
_LONGEST_CODE = 4000  # characters of an action that are searched
_DEEPEST_CALL = 3  # how far actions that call one another are followed
_STEPS_PER_CALL = 5
_SCANS_PER_SEARCH = 4  # _CALL is slow, and reads arguments more than once

Words = tuple[str, ...]


class ActionCall(NamedTuple):
    name: str  # in lower case
    arguments: Words  # without their quotes


class Effects(NamedTuple):
    """What some code would do.

    A word may be a `get(name)`, which `ActionSearch.resolved` looks up. A view is its hlookat, vlookat and fov.
    """

    loads_scene: bool = False
    scene_words: Words = ()  # what it hands to loadscene
    url_words: Words = ()  # what it hands to openurl
    first_view: Words = ()
    arrival_view: Words = ()  # the first from its loadscene on; a view before that turns the old scene


_NO_EFFECTS = Effects()


class ActionSearch:
    """Searches a document's actions and the code in its attributes.

    Each piece of code is parsed once, and each action is summed up once for each depth, however many hot spots call it.
    """

    def __init__(self, actions: dict[str, str], scene_ids: dict[str, str], budget: Budget) -> None:
        """`actions` holds each action's code and `scene_ids` each scene's id, by name in lower case."""
        self._actions = actions
        self._scene_ids = scene_ids
        self._budget = budget
        self._calls: dict[str, list[ActionCall]] = {}
        self._effects: dict[tuple[str, int], Effects] = {}

    def scene_named(self, name: str) -> str | None:
        """Return the id of the scene with a name. krpano ignores case."""
        self._budget.spend_on_text(len(name))
        return self._scene_ids.get(name.strip().lower())

    def scene_loaded_by(self, code: str, values: Values) -> str | None:
        """Return the scene that code loads, itself or through actions. `values` are what its get() may ask for."""
        effects = self.effects(code)
        if not effects.loads_scene:
            return None
        words = list(effects.scene_words)
        # A scene's name is often handed to an action that loads it after some animation.
        for call in self.calls(code):
            self._budget.spend(1)
            if call.name in self._actions:
                words += call.arguments
        scenes = {self.scene_named(self.resolved(word, values)) for word in words} - {None}
        return scenes.pop() if len(scenes) == 1 else None  # between several, only running it would choose

    def arrival_view(self, code: str) -> Words:
        """Return the view that code asks for in the scene that it loads. Its own beats any action's."""
        return self.effects(code, depth=0).arrival_view or self.effects(code).arrival_view

    def keeps_view(self, code: str) -> bool:
        """Whether code loads its scene with the KEEPVIEW flag."""
        return "keepview" in code[:_LONGEST_CODE].lower()

    def resolved(self, word: str, values: Values) -> str:
        """Return the value that a word like `get(name)` asks for. Any other word stands for itself."""
        self._budget.spend_on_text(len(word))
        asked = _GET.fullmatch(word)
        if not asked:
            return word
        value = values.get(asked[1].lower(), "")
        self._budget.spend_on_text(len(value))
        return value

    def calls(self, code: str) -> list[ActionCall]:
        """Return the calls that are written in some code, in order."""
        code = code[:_LONGEST_CODE]
        if code not in self._calls:
            self._budget.spend_on_text(_SCANS_PER_SEARCH * len(code))
            calls = []
            for name, written in _CALL.findall(code.strip()):
                arguments = tuple(word.strip(" \t\n'\"") for word in written.split(",")) if written else ()
                self._budget.spend(_STEPS_PER_CALL + len(arguments))
                calls.append(ActionCall(name.lower(), arguments))
            self._calls[code] = calls
        return self._calls[code]

    def effects(self, code: str, depth: int = _DEEPEST_CALL) -> Effects:
        """Return what code would do, with the actions that it calls followed `depth` deep."""
        code = code[:_LONGEST_CODE]
        if (code, depth) not in self._effects:
            parts = []
            for call in self.calls(code):
                parts.append(_effects_of_call(call))
                if depth and call.name in self._actions:
                    parts.append(self.effects(self._actions[call.name], depth - 1))
            self._effects[code, depth] = self._in_sequence(parts)
        return self._effects[code, depth]

    def _in_sequence(self, parts: list[Effects]) -> Effects:
        """Return the effects of doing several things one after another."""
        loads_scene = False
        scene_words: list[str] = []
        url_words: list[str] = []
        first_view: Words = ()
        arrival_view: Words = ()
        for part in parts:
            self._budget.spend(1 + len(part.scene_words) + len(part.url_words))
            scene_words += part.scene_words
            url_words += part.url_words
            first_view = first_view or part.first_view
            if not arrival_view:
                arrival_view = part.first_view if loads_scene else part.arrival_view
            loads_scene = loads_scene or part.loads_scene
        return Effects(loads_scene, _unique(scene_words), _unique(url_words), first_view, arrival_view)


def _effects_of_call(call: ActionCall) -> Effects:
    """Return what one call does, apart from the code of any action with its name."""
    arguments = call.arguments
    if "loadscene" in call.name:  # skins wrap it under names like skin_loadscene
        settings = dict(_VIEW_SETTING.findall(arguments[1].lower())) if len(arguments) > 1 else {}
        view = tuple(settings.get(key, "") for key in ("hlookat", "vlookat", "fov")) if settings else ()
        return Effects(loads_scene=True, scene_words=arguments[:1], first_view=view, arrival_view=view)
    if call.name == "openurl":
        return Effects(url_words=arguments[:1])
    if call.name in _TURNING_CALLS and arguments and number(arguments[0]) is not None:
        return Effects(first_view=arguments[:3])
    return _NO_EFFECTS


def _unique(words: list[str]) -> Words:
    return tuple(dict.fromkeys(words))
