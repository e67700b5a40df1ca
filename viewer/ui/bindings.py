"""One table of everything the mouse and keys do. The help panel and the tooltips are made from it."""

import sys
from typing import NamedTuple


class Binding(NamedTuple):
    keys: tuple[str, ...]
    meaning: str
    action: str = ""  # none for gestures, which the controls handle themselves


GROUPS: dict[str, tuple[Binding, ...]] = {
    "Look": (
        Binding(("Drag",), "Look around"),
        Binding(("Arrows", "WASD"), "Look with the keys"),
        Binding(("Wheel",), "Zoom at the pointer"),
        Binding(("+",), "Zoom in", "zoom_in"),
        Binding(("-",), "Zoom out", "zoom_out"),
        Binding(("Double-click",), "Go closer, and back"),
        Binding(("Home",), "Opening view", "home"),
        Binding(("Space",), "Auto-rotate", "rotate"),
        Binding(("P",), "Next projection", "projection"),
        Binding(("Shift+P",), "Little planet", "planet"),
    ),
    "Browse": (
        Binding(("Ctrl+O",), "Open", "open"),
        Binding(("Page Down",), "Next photo", "next"),
        Binding(("Page Up",), "Previous photo", "previous"),
        Binding(("T",), "Thumbnails", "thumbnails"),
        Binding(("Shift+Space",), "Slideshow", "slideshow"),
        Binding(("K",), "Keep the view between photos", "keep"),
    ),
    "Correct": (
        Binding(("Shift+Drag",), "Level the horizon"),
        Binding(("L",), "Next layout", "layout"),
        Binding(("]",), "Brighter", "brighter"),
        Binding(("[",), "Darker", "darker"),
        Binding(("Shift+Home",), "Forget corrections", "forget"),
    ),
    "Window": (
        Binding(("F", "F11"), "Full screen", "fullscreen"),
        Binding(("Esc",), "Close a panel, or full screen", "escape"),
        Binding(("Ctrl+0",), "Usual window size", "usual_size"),
        Binding(("I",), "Information", "info"),
        Binding(("H", "F1", "?"), "Help", "help"),
        Binding(("Ctrl+Q",), "Quit", "quit"),
    ),
    "Tours": (
        Binding(("Tab",), "Next hot spot", "next_spot"),
        Binding(("Shift+Tab",), "Previous hot spot", "previous_spot"),
        Binding(("Enter",), "Follow the hot spot", "follow"),
        Binding(("Backspace",), "Previous scene", "back"),
    ),
    "Keep": (
        Binding(("Ctrl+S",), "Save the view", "save"),
        Binding(("Ctrl+C",), "Copy the view as a command", "copy"),
    ),
}

BY_ACTION = {binding.action: binding for group in GROUPS.values() for binding in group if binding.action}
_ALL = {key: action for action, binding in BY_ACTION.items() for key in binding.keys}

# Punctuation moves about between keyboard layouts, so it is known by the character typed.
CHARACTERS = {key: action for key, action in _ALL.items() if len(key) == 1 and not key.isalpha()}
CHARACTERS |= {"=": "zoom_in", "_": "zoom_out"}  # the same keys, with Shift forgotten or left on
CHORDS = {key: action for key, action in _ALL.items() if key not in CHARACTERS}
REPEATING = {"next", "previous", "next_spot", "previous_spot"}

DIRECTIONS = {"Left": (-1, 0), "Right": (1, 0), "Up": (0, 1), "Down": (0, -1)}
DIRECTIONS |= dict(zip("ADWS", DIRECTIONS.values(), strict=True))


def key_label(key: str) -> str:
    return key.replace("Ctrl", "Cmd") if sys.platform == "darwin" else key
