"""The actions that lead to other pictures."""

from viewer.app.pane import Pane
from viewer.app.session import Session
from viewer.core.camera import Camera
from viewer.core.errors import PanoramaError
from viewer.core.motion.autoplay import Auto
from viewer.core.tour import HotSpot
from viewer.core.view import clamp
from viewer.ui.actions import Browse, Browsing, ClickSpot, GoTo


def browse(session: Session, action: Browsing, now: float) -> None:
    browser, autoplay, pane, say = session.browser, session.autoplay, session.pane, session.panels.say
    match action:
        case Browse.NEXT | Browse.PREVIOUS if pane and pane.scenes.items and len(browser.aim.items) == 1:
            items, asked = pane.scenes.items, browser.request and browser.request.item
            position = items.index(asked) if asked in items else pane.scenes.position
            _enter_scene(session, pane, (position + (1 if action is Browse.NEXT else -1)) % len(items))
        case GoTo(position) if pane and pane.scenes.items:
            _enter_scene(session, pane, position)
        case Browse.NEXT | Browse.PREVIOUS:
            if not browser.step(1 if action is Browse.NEXT else -1):
                say("There are no other photos here")
        case GoTo(position):
            browser.go_to(position)
        case Browse.SLIDESHOW if len(browser.playlist.items) < 2:
            say("A slideshow needs more than one photo")
        case Browse.SLIDESHOW:
            autoplay.start(Auto.OFF if autoplay.mode is Auto.SLIDESHOW else Auto.SLIDESHOW, now)
            say("Slideshow on" if autoplay.mode is Auto.SLIDESHOW else "Slideshow off")
        case Browse.KEEP_VIEW:
            session.keep_view = not session.keep_view
            say("Keeping the view between photos" if session.keep_view else "Each photo opens at its own view")
        case Browse.BACK:
            browser.back()
        case Browse.NEXT_SPOT | Browse.PREVIOUS_SPOT:
            if pane:
                _choose_spot(session, pane, 1 if action is Browse.NEXT_SPOT else -1, now)
        case Browse.FOLLOW:
            if pane and pane.spot is not None:
                _follow(session, pane, pane.spot)
        case ClickSpot(index):
            if pane and not _follow(session, pane, index):
                pane.spot = None if pane.spot == index else index


def _enter_scene(session: Session, pane: Pane, position: int) -> None:
    if position < len(pane.scenes.items):
        spot = HotSpot(0, 0, scene=pane.scenes.items[position].scene)
        session.browser.follow(pane.panorama.item, spot, pane.view(session.navigator.view))


def _follow(session: Session, pane: Pane, index: int) -> bool:
    """Returns whether the hot spot leads anywhere."""
    scene = pane.panorama.scene
    if scene is None or index >= len(scene.hot_spots):
        return True
    spot = scene.hot_spots[index]
    if spot.url:
        from viewer.desktop.browser import open_link

        try:
            open_link(spot.url)
            session.panels.say("Opening the link in your browser")
        except PanoramaError as error:
            session.panels.complain(error)
    elif spot.scene:
        session.browser.follow(pane.panorama.item, spot, pane.view(session.navigator.view))
    return bool(spot.url or spot.scene)


def _choose_spot(session: Session, pane: Pane, direction: int, now: float) -> None:
    scene, navigator = pane.panorama.scene, session.navigator
    if not scene or not scene.hot_spots:
        return
    pane.spot = (min(direction, 0) if pane.spot is None else pane.spot + direction) % len(scene.hot_spots)
    spot, view = scene.hot_spots[pane.spot], navigator.destination
    session.autoplay.start(Auto.OFF, now)
    if not Camera(pane.view(view), navigator.size).sees((spot.yaw, spot.pitch), 0.7):
        navigator.glide_within(view._replace(yaw=spot.yaw - pane.turn, pitch=clamp(spot.pitch, -90, 90)), now)
