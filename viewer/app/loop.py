"""The loop: input becomes actions, actions and messages change the session, and what changed is drawn."""

import time

from viewer.app import messages
from viewer.app.actions.browse import browse
from viewer.app.actions.compare import compare
from viewer.app.actions.correct import CorrectActions
from viewer.app.actions.desktop import DesktopActions
from viewer.app.actions.look import LookActions
from viewer.app.corrections import Corrections
from viewer.app.display import Display
from viewer.app.playback import Playback
from viewer.app.session import Session
from viewer.app.workers import Workers
from viewer.core.motion.autoplay import Auto
from viewer.core.projections import Point
from viewer.desktop.state import StateStore
from viewer.desktop.terminal import say
from viewer.gpu.screen import Screen
from viewer.sources.job import Job
from viewer.ui import actions
from viewer.ui.controls import Controls
from viewer.ui.events import Clicked, Dropped, Event, Moved, Notice
from viewer.ui.window.window import Window, wake

_SHORTEST_FRAME = 1 / 360  # for drivers that don't wait for the display
_HEAD_START = 1 / 60
_BLANK_SECONDS = 0.1  # a picture that is nearly there shouldn't wait for an empty frame to be drawn
_PATIENCE_SECONDS = 0.5  # how long a first picture may keep the panels waiting
_LONG_LOAD_SECONDS = 2.0
_HOW_TO_DRAG = {
    actions.Gesture.LEVELLING: "Now drag: sideways to turn the picture, up and down to tilt it",
    actions.Gesture.ALIGNING: "Now drag either side, to line it up with the other",
}


class Loop:
    def __init__(
        self,
        window: Window,
        screen: Screen,
        session: Session,
        workers: Workers,
        corrections: Corrections,
        state: StateStore,
    ) -> None:
        self._window, self._screen, self._session, self._workers, self._state = window, screen, session, workers, state
        self._controls = Controls(session.navigator)
        self._playback = Playback(session, wake)
        self._display = Display(window, screen, session, self._playback, self._controls, workers)
        self._look, self._correct = LookActions(session), CorrectActions(session, corrections)
        self._desk = DesktopActions(window, session, workers, corrections, state)
        self._began = time.perf_counter()

    def run(self) -> int:
        """The exit code: 1 if the files asked for failed, and nothing was ever shown."""
        timeout: float | None = 0.0
        self._session.stage.resize(self._window.metrics.size)
        try:
            while not self._window.closing or self._session.tasks:  # quitting shouldn't lose what is being saved
                began = time.perf_counter()
                events = self._window.wait(timeout, lambda: self._display.draw(time.perf_counter()))
                now = time.perf_counter()
                if timeout != 0 and now - began > 0.004:
                    self._screen.paused()
                was_moving = self._session.navigator.moving
                self._update(events, now)
                if self._session.navigator.moving and not was_moving:
                    self._answer(now)
                timeout = self._show(now)
        finally:
            self._playback.close()
            self._desk.close()
            self._display.thumbnails.want(())
            self._session.close()
            self._screen.tidy([])
        return int(bool(self._session.failure))

    def _update(self, events: list[Event], now: float) -> None:
        self._controls.advance(now)
        for event in events:
            if isinstance(event, Dropped):
                self._desk.drop(event.paths)
            elif event is Notice.EXPOSED:
                self._screen.expose()
            elif isinstance(event, Moved | Clicked) and self._is_pointing((event.x, event.y)):
                self._session.stage.point_at(event.x)
            for action in self._controls.handle(event, self._display.regions, now):
                self._do(action, now)
        for job, message in self._workers.messages():
            self._receive(job, message)
        for note in self._state.take_notes():
            say(note)
            self._session.panels.complain(note)
        if self._window.closing and self._session.tasks:
            self._session.autoplay.start(Auto.OFF, now)
            self._session.panels.say(f"{next(iter(self._session.tasks)).what}, and then closing")
        self._correct.obey_flags()
        self._session.advance(now, self._playback.ended)

    def _is_pointing(self, point: Point) -> bool:
        """At a picture. The way to a button or a menu's row may lead over the other one."""
        busy = self._session.panels.menu or self._controls.gesture is not actions.Gesture.NONE
        return not (busy or self._display.regions.target_at(point))

    def _do(self, action: actions.Action, now: float) -> None:
        stage, panels, menu = self._session.stage, self._session.panels, self._session.panels.menu
        pane = stage.focus
        if not actions.keeps_menu(action):
            panels.menu = None
        match action:
            case actions.Look():
                if pane:
                    self._look.do(action, stage.steered[0], now)
            case actions.Correct() | actions.Tilt() | actions.UseLayout() | actions.WidenLens() | actions.PointLens():
                if pane:
                    self._correct.do(action, pane)
            case actions.Browse() | actions.GoTo() | actions.ClickSpot():
                browse(self._session, action, now)
            case actions.Compare() | actions.Divide() | actions.Align() | actions.Focus():
                compare(self._session, action)
            case actions.Play() | actions.Scrub() | actions.Volume():
                self._playback.do(action)
            case actions.Gesture():
                self._controls.next_gesture = action
                panels.say(_HOW_TO_DRAG[action])
            case actions.Menu():
                panels.menu = None if menu is action else action
            case actions.Desktop():
                if action is actions.Desktop.ESCAPE:
                    self._controls.next_gesture = actions.Gesture.LOOKING
                self._desk.do(action, now)
            case actions.Panel():
                if pane or action is not actions.Panel.INFO:
                    panels.toggle(action)
            case actions.Scroll(panel, notches):
                panels.scroll(panel, notches)

    def _receive(self, job: Job, message: messages.Message) -> None:
        match message:
            case messages.Listed() | messages.Loaded() | messages.Saved() | messages.Failed():
                self._session.handle(job, message)
            case messages.Straightened():
                self._correct.straightened(self._session.finish(job), message)
            case messages.Chosen(paths):
                self._desk.drop(paths)
            case messages.ThumbnailMade():
                self._display.thumbnails.receive(message)
            case messages.PanelsReady():
                self._display.start_panels(message)
                self._desk.tidy_state()
            case messages.LauncherChanged(words, installed):
                self._display.installed = installed
                self._session.panels.say(words)

    def _answer(self, now: float) -> None:
        """A move's first frame comes before any work, and is already a little way along."""
        if self._session.pane and not self._window.hidden:
            self._session.navigator.advance(now + _HEAD_START)
            self._display.draw(now)

    def _show(self, now: float) -> float | None:
        """Do a moment's work, and draw. Returns how long to wait for the next event; None is for ever."""
        session, age = self._session, now - self._began
        deadline = time.perf_counter() + self._screen.time_for_work(now)
        busy = session.work(now, deadline)
        spare = deadline - time.perf_counter()
        self._playback.advance()
        blank = not (session.pane or session.failure)
        if blank and not busy and self._screen.warm_up():
            return 0.0
        if self._window.hidden or (blank and (busy or age < _BLANK_SECONDS)):
            return 0.0 if busy else None if self._window.hidden else _BLANK_SECONDS - age

        drew, moving = self._display.draw(now), session.navigator.moving
        self._playback.drawn(self._screen.governor)
        waits = [0.0 if busy or spare <= 0 else self._polish(moving, spare), self._display.next_change]
        waits += [self._desk.remember_size(now), self._playback.next_due()]
        if blank and age < _PATIENCE_SECONDS:
            waits.append(_PATIENCE_SECONDS - age)
        else:
            self._workers.first_picture.set()
            self._display.prepare_panels()
        if moving or session.autoplay.mode is Auto.SLIDESHOW:
            waits.append(max(0.0, now + _SHORTEST_FRAME - time.perf_counter()) if drew else 1 / 60)
        return min((wait for wait in waits if wait is not None), default=None)

    def _polish(self, moving: bool, seconds: float) -> float | None:
        now, loading, layers = time.perf_counter(), self._session.loading, self._display.layers
        # Polishing a preview would only slow the full picture down, unless that is far off.
        soon = loading.since + _LONG_LOAD_SECONDS - now if loading else 0.0
        panes, playing = self._session.stage.panes, self._playback.moving
        worth = [pane for pane in panes if not (moving or playing(pane)) and (soon <= 0 or pane.surface.improving)]
        waits = [pane.surface.work(now + seconds, may_refine=pane in worth) for pane in panes]
        if not (loading or any(map(playing, panes))):
            if panes and panes[-1].surface.prepare(self._session.next_picture):
                return 0.0
            self._screen.tidy(layers)
        return min((wait for wait in [*waits, soon if soon > 0 else None] if wait is not None), default=None)
