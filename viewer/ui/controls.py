"""Events to moves of the view, and to named actions. Time is passed in."""

import math
from collections.abc import Callable
from typing import NamedTuple

from viewer.core.navigator import Navigator
from viewer.core.projections import Point
from viewer.core.view import clamp
from viewer.ui.bindings import CHARACTERS, CHORDS, DIRECTIONS, REPEATING
from viewer.ui.events import Clicked, Event, Key, Moved, Notice, Scrolled, Typed

ZOOM_PER_NOTCH = 1.2
_DOUBLE_CLICK_SECONDS = 0.4
_CLICK_PIXELS = 5
_TAP_SECONDS = 0.05  # a key pressed and released between two frames still counts for this long


class Command(NamedTuple):
    action: str
    arguments: tuple[float, ...] = ()


class Target(NamedTuple):
    """A part of a panel. It takes the clicks and the wheel that would otherwise reach the picture."""

    click: Command | None = None
    wheel: str = ""  # an action, given the notches


class Controls:
    def __init__(self, do: Callable[[Command], None], target_at: Callable[[Point], Target | None]) -> None:
        self._do, self._target_at = do, target_at
        self.navigator: Navigator | None = None
        self.scale = 1.0
        self.pointer: Point | None = None
        self.pointer_moved_at = -math.inf
        self.levelling = False
        self._pressed: Target | None = None
        self._press: tuple[Point, float] | None = None  # while the button is down and has not strayed
        self._last_click: tuple[Point, float] | None = None
        self._held: dict[str, float] = {}  # since when
        self._tapped: dict[str, float] = {}  # until when

    def handle(self, event: Event, now: float) -> None:
        if isinstance(event, Moved):
            self._move((event.x, event.y), now)
        elif isinstance(event, Clicked):
            self.pointer, self.pointer_moved_at = (event.x, event.y), now
            if event.down:
                self._down(self.pointer, event.shift, now)
            else:
                self._up(self.pointer, now)
        elif isinstance(event, Scrolled):
            self._scroll(event, now)
        elif isinstance(event, Key):
            self._key(event, now)
        elif isinstance(event, Typed) and event.character in CHARACTERS:
            self._do(Command(CHARACTERS[event.character]))
        elif isinstance(event, Notice) and event.what == "unfocused":
            self._held.clear()
            self._pressed = self._press = None
            self._steer(now)
            self._let_go(now, coast=False)
        elif isinstance(event, Notice) and event.what == "left":
            self.pointer = None

    def advance(self, now: float) -> None:
        for place, until in sorted(self._tapped.items(), key=lambda tap: tap[1]):
            if until <= now:
                del self._tapped[place]
                self._steer(until)
        if self.navigator:
            self.navigator.advance(now)

    def take_over(self, navigator: Navigator, now: float) -> None:
        self.navigator = navigator
        self._steer(now)

    def _centred(self, navigator: Navigator, point: Point) -> Point:
        return point[0] - navigator.size[0] / 2, navigator.size[1] / 2 - point[1]

    def _near(self, first: Point, second: Point) -> bool:
        return math.dist(first, second) <= _CLICK_PIXELS * self.scale

    def _move(self, point: Point, now: float) -> None:
        before, self.pointer, self.pointer_moved_at = self.pointer or point, point, now
        if self._press and not self._near(self._press[0], point):
            self._press = None
        if self.levelling:
            self._do(Command("tilt", (point[0] - before[0], before[1] - point[1])))
        elif self.navigator:
            self.navigator.drag(self._centred(self.navigator, point), now)

    def _down(self, point: Point, shift: bool, now: float) -> None:
        self._pressed = self._target_at(point)
        if self._pressed or not self.navigator:
            return
        self._do(Command("take_hold"))
        if shift:
            self.levelling = True
            self.navigator.jump(self.navigator.view)
        else:
            self._press = point, now
            self.navigator.grab(self._centred(self.navigator, point), now)

    def _up(self, point: Point, now: float) -> None:
        pressed, press, last = self._pressed, self._press, self._last_click
        self._pressed, self._press, self._last_click = None, None, press
        self._let_go(now, coast=press is None)
        if pressed and pressed.click and pressed == self._target_at(point):
            self._do(pressed.click)
        elif press and last and press[1] - last[1] < _DOUBLE_CLICK_SECONDS and self._near(press[0], last[0]):
            self._last_click = None
            if self.navigator:
                self.navigator.closer(self._centred(self.navigator, point), now)

    def _let_go(self, now: float, coast: bool) -> None:
        if self.levelling:
            self.levelling = False
            self._do(Command("levelled"))
        if self.navigator:
            self.navigator.release(now, coast)

    def _scroll(self, event: Scrolled, now: float) -> None:
        point, amount = (event.x, event.y), clamp(event.amount, -8, 8)
        target = self._target_at(point)
        if target and target.wheel:
            self._do(Command(target.wheel, (amount,)))
        elif self.navigator and amount:
            self.navigator.zoom(ZOOM_PER_NOTCH**amount, self._centred(self.navigator, point), now)

    def _key(self, event: Key, now: float) -> None:
        if event.place in self._held and not event.down:
            since = self._held.pop(event.place)
            if now - since < _TAP_SECONDS:
                self._tapped[event.place] = since + _TAP_SECONDS
            self._steer(now)
        elif event.place and event.down and not event.chord.startswith(("Ctrl+", "Alt+")):
            if not event.repeat:
                self._held[event.place] = now
                self._do(Command("take_hold"))
                self._steer(now)
        elif event.down and (action := CHORDS.get(event.chord)) and (not event.repeat or action in REPEATING):
            self._do(Command(action))

    def _steer(self, now: float) -> None:
        directions = {DIRECTIONS[place] for place in (*self._held, *self._tapped)}
        if self.navigator:
            self.navigator.steer(sum(x for x, _ in directions), sum(y for _, y in directions), now)
