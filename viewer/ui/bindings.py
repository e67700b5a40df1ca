"""One table of everything the mouse and keys do. The help panel and the tooltips are made from it."""

import sys
from typing import NamedTuple

from viewer.ui.actions import Action, Browse, Compare, Correct, Desktop, Gesture, Look, Panel, Play


class Binding(NamedTuple):
    keys: tuple[str, ...]
    meaning: str
    action: Action | None = None  # none for looking, which the controls handle themselves


GROUPS: dict[str, tuple[Binding, ...]] = {
    "Look": (
        Binding(("Drag",), "Look around"),
        Binding(("Arrows", "WASD"), "Look with the keys"),
        Binding(("Wheel",), "Zoom at the pointer"),
        Binding(("+",), "Zoom in", Look.ZOOM_IN),
        Binding(("-",), "Zoom out", Look.ZOOM_OUT),
        Binding(("Double-click",), "Go closer, and back"),
        Binding(("Home",), "Opening view", Look.HOME),
        Binding(("Space",), "Auto-rotate", Look.ROTATE),
        Binding(("P",), "Next projection", Look.PROJECTION),
        Binding(("Shift+P",), "Little planet", Look.PLANET),
    ),
    "Browse": (
        Binding(("Ctrl+O",), "Open", Desktop.OPEN),
        Binding(("Page Down",), "Next photo", Browse.NEXT),
        Binding(("Page Up",), "Previous photo", Browse.PREVIOUS),
        Binding(("T",), "Thumbnails", Panel.THUMBNAILS),
        Binding(("Shift+Space",), "Slideshow", Browse.SLIDESHOW),
        Binding(("K",), "Keep the view between photos", Browse.KEEP_VIEW),
    ),
    "Video": (
        Binding(("Space",), "Pause or play", Play.PAUSE),
        Binding(("Shift+Right",), "Forward 5 seconds", Play.FORWARD),
        Binding(("Shift+Left",), "Back 5 seconds", Play.BACK),
        Binding((".",), "Next frame", Play.NEXT_FRAME),
        Binding((",",), "Previous frame", Play.PREVIOUS_FRAME),
        Binding(("M",), "Mute", Play.MUTE),
    ),
    "Compare": (
        Binding(("C",), "Side by side", Compare.HALVES),
        Binding(("Shift+C",), "With a divider", Compare.DIVIDER),
        Binding(("Alt+Drag",), "Line up one side", Gesture.ALIGNING),
    ),
    "Correct": (
        Binding(("Shift+L",), "Straighten", Correct.STRAIGHTEN),
        Binding(("Shift+Drag",), "Level by dragging", Gesture.LEVELLING),
        Binding(("L",), "Next layout", Correct.LAYOUT),
        Binding(("]",), "Brighter", Correct.BRIGHTER),
        Binding(("[",), "Darker", Correct.DARKER),
        Binding(("Shift+Home",), "Forget corrections", Correct.FORGET),
    ),
    "Window": (
        Binding(("F", "F11"), "Full screen", Desktop.FULLSCREEN),
        Binding(("Esc",), "Close a panel, or full screen", Desktop.ESCAPE),
        Binding(("Ctrl+0",), "Usual window size", Desktop.USUAL_SIZE),
        Binding(("I",), "Information", Panel.INFO),
        Binding(("H", "F1", "?"), "Help", Panel.HELP),
        Binding(("Ctrl+Q",), "Quit", Desktop.QUIT),
    ),
    "Tours": (
        Binding(("Tab",), "Next hot spot", Browse.NEXT_SPOT),
        Binding(("Shift+Tab",), "Previous hot spot", Browse.PREVIOUS_SPOT),
        Binding(("Enter",), "Follow the hot spot", Browse.FOLLOW),
        Binding(("Backspace",), "Previous scene", Browse.BACK),
    ),
    "Keep": (
        Binding(("Ctrl+S",), "Save the view", Desktop.SAVE),
        Binding(("Ctrl+Shift+S",), "Save the whole sphere", Desktop.SAVE_SPHERE),
        Binding(("Ctrl+C",), "Copy the view as a command", Desktop.COPY),
    ),
}

BY_ACTION: dict[Action, Binding] = {
    binding.action: binding for group in GROUPS.values() for binding in group if binding.action
}

# Punctuation moves about between keyboard layouts, so it is known by the character typed; the rest by the key's label.
KEYS = {key: action for action, binding in BY_ACTION.items() for key in binding.keys if not isinstance(action, Play)}
KEYS |= {"=": Look.ZOOM_IN, "_": Look.ZOOM_OUT}  # the same keys, with Shift forgotten or left on
VIDEO_KEYS = KEYS | {key: each.action for each in GROUPS["Video"] for key in each.keys if each.action}
REPEATING = {Browse.NEXT, Browse.PREVIOUS, Browse.NEXT_SPOT, Browse.PREVIOUS_SPOT, Play.FORWARD, Play.BACK}

DIRECTIONS = {"Left": (-1, 0), "Right": (1, 0), "Up": (0, 1), "Down": (0, -1)}
DIRECTIONS |= dict(zip("ADWS", DIRECTIONS.values(), strict=True))


def is_punctuation(key: str) -> bool:
    return len(key) == 1 and not key.isalpha()


def key_label(key: str) -> str:
    return key.replace("Ctrl", "Cmd").replace("Alt", "Option") if sys.platform == "darwin" else key
