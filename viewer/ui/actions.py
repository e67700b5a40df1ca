"""Everything the user can ask for. Keys, gestures and panels give these, and app/ carries them out."""

from dataclasses import dataclass
from enum import Enum, auto


class Look(Enum):
    TAKE_HOLD = auto()
    ZOOM_IN = auto()
    ZOOM_OUT = auto()
    HOME = auto()
    FACE_NORTH = auto()
    ROTATE = auto()
    PROJECTION = auto()
    PLANET = auto()


class Browse(Enum):
    NEXT = auto()
    PREVIOUS = auto()
    SLIDESHOW = auto()
    KEEP_VIEW = auto()
    NEXT_SPOT = auto()
    PREVIOUS_SPOT = auto()
    FOLLOW = auto()
    BACK = auto()


@dataclass(frozen=True)
class GoTo:
    position: int


@dataclass(frozen=True)
class ClickSpot:
    spot: int


class Compare(Enum):
    HALVES = auto()
    DIVIDER = auto()


@dataclass(frozen=True)
class Divide:
    share: float  # of the width that shows the left picture


@dataclass(frozen=True)
class Align:
    degrees: float  # that one side's view turns to the right


@dataclass(frozen=True)
class Focus:
    left: bool


class Play(Enum):
    PAUSE = auto()
    NEXT_FRAME = auto()
    PREVIOUS_FRAME = auto()
    FORWARD = auto()
    BACK = auto()
    MUTE = auto()
    LOOP = auto()
    SCRUBBED = auto()


@dataclass(frozen=True)
class Scrub:
    share: float  # of the duration


@dataclass(frozen=True)
class Volume:
    share: float


class Correct(Enum):
    LAYOUT = auto()
    STRAIGHTEN = auto()
    BRIGHTER = auto()
    DARKER = auto()
    LEVELLED = auto()
    FORGET = auto()


@dataclass(frozen=True)
class Tilt:
    right: float
    up: float


@dataclass(frozen=True)
class UseLayout:
    name: str


@dataclass(frozen=True)
class WidenLens:
    degrees: float


@dataclass(frozen=True)
class PointLens:
    pitch: float


class Gesture(Enum):
    """What a drag does. As an action, it chooses that for the next drag, in place of a held key."""

    NONE = auto()
    LOOKING = auto()
    LEVELLING = auto()
    ALIGNING = auto()


class Desktop(Enum):
    OPEN = auto()
    SAVE = auto()
    SAVE_SPHERE = auto()
    COPY = auto()
    FULLSCREEN = auto()
    ESCAPE = auto()
    USUAL_SIZE = auto()
    INSTALL = auto()
    UNINSTALL = auto()
    QUIT = auto()


class Panel(Enum):
    """As an action, opens or closes it."""

    THUMBNAILS = auto()
    INFO = auto()
    HELP = auto()


class Menu(Enum):
    """As an action, opens or closes it."""

    VIEW = "Ways of looking"
    COMPARE = "Compare"
    LAYOUT = "Layout"
    CORRECT = "Straighten and brighten"
    KEEP = "Save"


@dataclass(frozen=True)
class Scroll:
    panel: Panel
    notches: float


Browsing = Browse | GoTo | ClickSpot
Comparing = Compare | Divide | Align | Focus
Playing = Play | Scrub | Volume
Correcting = Correct | Tilt | UseLayout | WidenLens | PointLens
Action = Look | Browsing | Comparing | Playing | Correcting | Gesture | Desktop | Panel | Menu | Scroll


def keeps_menu(action: Action) -> bool:
    """Those that are tried again and again, and Esc, which closes one thing at a time."""
    again = (Look.PROJECTION, Correct.BRIGHTER, Correct.DARKER, Desktop.ESCAPE)
    return action in again or isinstance(action, Focus | UseLayout | WidenLens | PointLens)
