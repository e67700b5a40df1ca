"""What every tool's reader gives. It names pictures and opens none."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from viewer.core.errors import PanoramaError
from viewer.core.panorama import Overrides
from viewer.core.projections import Size, Vector
from viewer.core.tour import HotSpot, Scene
from viewer.core.view import ViewHint
from viewer.sources.limits import MAX_SIDE
from viewer.sources.metadata.numerals import number
from viewer.sources.tours.references import Address

# In a tile's address these stand for its place; as many in a row as the number has digits at least.
COLUMN, ROW = "\U000f0000", "\U000f0001"


class NoTour(PanoramaError):
    """The file was never meant for one, so a folder opens as if it weren't there."""


class Photo(NamedTuple):
    address: Address
    stated: Overrides = Overrides()  # with no layout named, the rest is left to Pannellum's rules
    use_gpano: bool = False


class Faces(NamedTuple):
    addresses: tuple[Address | None, ...]
    background: Vector = (0.0, 0.0, 0.0)


class CubeStrip(NamedTuple):
    """Six faces in one file, in a row or a column."""

    address: Address
    order: str


class Level(NamedTuple):
    size: Size
    tile: int
    addresses: tuple[Address, ...]  # one for each face
    first: int = 0  # the number of the first row and column
    order: str = ""  # of the faces, if each address is a strip of all six


class Tiles(NamedTuple):
    levels: tuple[Level, ...]
    stated: Overrides = Overrides()  # unless it is a cube
    background: Vector = (0.0, 0.0, 0.0)


Picture = Photo | Faces | CubeStrip | Tiles


class Setting(NamedTuple):
    """All of a scene but its picture. What is None is left to the picture's tags."""

    scene: Scene
    opening: ViewHint
    notes: tuple[str, ...] = ()
    pitch: float | None = None
    roll: float | None = None
    north: float | None = None
    compass: bool = False


class Tour(ABC):
    """A scene is read only when asked for, so a bad one costs only itself. None is the id of a lone panorama."""

    titles: dict[str, str]  # by id, in order
    first: str | None = None
    notes: tuple[str, ...] = ()  # about where it starts

    @abstractmethod
    def picture(self, name: str | None) -> Picture: ...

    @abstractmethod
    def setting(self, name: str | None) -> Setting: ...

    def extras(self, name: str | None) -> list[Address]:
        """Pictures that the scene names and we don't show."""
        return []

    @cached_property
    def contents(self) -> tuple[tuple[str, str], ...]:
        return tuple(self.titles.items())


class Prefixed(Tour):
    """One of a page's several viewers. Its scenes' ids start with its name, which keeps them apart."""

    def __init__(self, name: str, tour: Tour) -> None:
        self._name, self._tour = name, tour
        self.titles = {f"{name}/{scene}": title for scene, title in tour.titles.items()}
        self.first, self.notes = self._outer(tour.first), tour.notes

    def picture(self, name: str | None) -> Picture:
        return self._tour.picture(self._inner(name))

    def extras(self, name: str | None) -> list[Address]:
        return self._tour.extras(self._inner(name))

    def setting(self, name: str | None) -> Setting:
        setting = self._tour.setting(self._inner(name))
        spots = tuple(spot._replace(scene=spot.scene and self._outer(spot.scene)) for spot in setting.scene.hot_spots)
        return setting._replace(scene=setting.scene._replace(hot_spots=spots))

    def _outer(self, name: str | None) -> str:
        return self._name if name is None else f"{self._name}/{name}"

    def _inner(self, name: str | None) -> str | None:
        return (name or "").partition("/")[2] or None


def no_such_scene(name: str, known: Iterable[str]) -> PanoramaError:
    some = list(islice(known, 13))
    listed = ", ".join(some[:12]) + (", …" if len(some) > 12 else "")
    return PanoramaError(f'no scene "{name}"' + (f"; its scenes are {listed}" if some else ""))


def placed(spots: list[HotSpot | None]) -> tuple[tuple[HotSpot, ...], tuple[str, ...]]:
    """Those that are somewhere, and a note on the rest."""
    kept = tuple(spot for spot in spots if spot)
    note = f"left out {len(spots) - len(kept)} of {len(spots)} hot spots, for want of a yaw and a pitch"
    return kept, (note,) * (len(kept) < len(spots))


def count(value: object, what: str, most: int = MAX_SIDE) -> int:
    found = number(value)
    if found is None or not 1 <= found <= most:
        raise PanoramaError(f"its tiles need a {what} from 1 to {most:,}")
    return int(found)


def positive(value: object) -> float | None:
    found = number(value)
    return found if found and found >= 0.01 else None


def scene_id(value: object) -> str | None:
    return str(value) if isinstance(value, str | int) and not isinstance(value, bool) and value != "" else None


def is_true(value: object) -> bool:
    return value is True or (isinstance(value, str | int) and str(value).strip().lower() in ("true", "1"))
