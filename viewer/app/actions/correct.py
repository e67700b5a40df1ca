"""The actions that correct a picture."""

from viewer.app.actions.look import ONLY_FOR_PANORAMAS
from viewer.app.corrections import Corrections
from viewer.app.messages import Straightened
from viewer.app.pane import Pane
from viewer.app.session import Session
from viewer.app.tasks.straightening import Straighten
from viewer.core.motion.moves import levelled
from viewer.core.motion.opening import opening_view
from viewer.core.pose import Pose
from viewer.core.view import clamp
from viewer.desktop.state import Correction
from viewer.sources.layouts.choose import LAYOUTS, fitting_layouts
from viewer.ui.actions import Correct, Correcting, PointLens, Tilt, UseLayout, WidenLens

_EXPOSURE_STEP = 0.5
_TWO_LENSES, _ONE_LENS = (180.0, 240.0), (90.0, 360.0)  # the fields that they can have


def layouts_for(pane: Pane) -> dict[str, str]:
    """The names and labels of those that the user can choose."""
    panorama = pane.panorama
    names = [] if panorama.scene or len(panorama.item.parts) == 6 else fitting_layouts(panorama.file_size)
    return {name: "Automatic" if name == "auto" else LAYOUTS[name].label for name in names}


class CorrectActions:
    def __init__(self, session: Session, corrections: Corrections) -> None:
        self._session, self._corrections, self._say = session, corrections, session.panels.say
        self._tilted: Pane | None = None  # by the drag under way

    def do(self, action: Correcting, pane: Pane) -> None:
        session, panorama, item = self._session, pane.panorama, pane.panorama.item
        navigator, correction = session.navigator, self._corrections.of
        match action:
            case Correct.BRIGHTER | Correct.DARKER:
                pane.expose(_EXPOSURE_STEP if action is Correct.BRIGHTER else -_EXPOSURE_STEP)
                self._say(f"Exposure {pane.exposure:+z.1f} EV")
            case Correct.LAYOUT if not layouts_for(pane):
                self._say("A tour sets its own layout" if panorama.scene else "Six faces can only be a cube")
            case Correct.LAYOUT:
                self.do(UseLayout(self._next_layout(pane)), pane)
            case UseLayout(name):
                self._reread(pane, correction(item)._replace(layout=None if name == "auto" else name, field=None))
                self._say(f"Layout: {'automatic' if name == 'auto' else LAYOUTS[name].label.lower()}")
            case WidenLens(degrees):
                if field := correction(item).field or panorama.layout.mapping.field:
                    field = clamp(
                        round(field + degrees), *(_TWO_LENSES if panorama.layout.name == "dual-fisheye" else _ONE_LENS)
                    )
                    self._reread(pane, correction(item)._replace(field=field))
            case PointLens(pitch):
                self._level(pane, Pose(pitch))
                navigator.jump(opening_view(pane.panorama, navigator.size))
            case Tilt() | Correct.STRAIGHTEN if panorama.layout.flat:
                self._say(ONLY_FOR_PANORAMAS)
            case Correct.STRAIGHTEN:
                self._stop_straightening(pane)
                session.start(pane, Straighten)
            case Tilt(right, up):
                before = pane.view(navigator.view)
                pose, view = levelled(panorama.pose, before, navigator.size, right, up)
                self._tilted, pane.panorama = pane, panorama.corrected(pose)
                session.stage.limit()
                session.stage.turn(pane, view.yaw - before.yaw)
                self._say(
                    f"Drag sideways to turn, up and down to tilt: pitch {pose.pitch:z.1f}°, roll {pose.roll:z.1f}°"
                )
            case Correct.LEVELLED:
                if pane is self._tilted:
                    self._say(f"Levelled, {self._level(pane, panorama.pose)}")
                self._tilted = None
            case Correct.FORGET:
                stored = self._reread(pane, Correction())
                self._say("Forgot this photo's corrections" + ("" if stored else ", but only until Equiview closes"))

    def obey_flags(self) -> None:
        """--pose auto needs the picture on show."""
        for pane in self._session.stage.panes:
            if pane.options.straighten:
                pane.options = pane.options._replace(straighten=False)
                self.do(Correct.STRAIGHTEN, pane)

    def straightened(self, pane: Pane, found: Straightened) -> None:
        words = f"{found.words}, {self._level(pane, found.pose)}" if found.pose else found.words
        self._say(words if pane is self._session.stage.focus else f"{pane.panorama.item.path.name}: {found.words}")

    def _stop_straightening(self, pane: Pane) -> None:
        for task, its in list(self._session.tasks.items()):
            if isinstance(task, Straighten) and its is pane:
                self._session.finish(task.job)

    def _level(self, pane: Pane, pose: Pose) -> str:
        """Returns the words for how long that lasts."""
        self._stop_straightening(pane)
        item, pane.panorama = pane.panorama.item, pane.panorama.corrected(pose)
        self._session.stage.limit()
        stored = self._corrections.correct(item, self._corrections.of(item)._replace(pose=(pose.pitch, pose.roll)))
        lasting = "and remembered for this photo" if stored else "but only until Equiview closes"
        return f"{lasting}. Shift+Home undoes it"

    def _reread(self, pane: Pane, correction: Correction) -> bool:
        self._stop_straightening(pane)
        stored = self._corrections.correct(pane.panorama.item, correction)
        self._session.reload(pane)
        return stored

    def _next_layout(self, pane: Pane) -> str:
        names, current = list(layouts_for(pane)), self._corrections.overrides(pane.panorama.item).layout
        # The first press should change something, so pass over the layout that was guessed.
        later = names[names.index(current) + 1 :] if current in names else names
        return next((name for name in later if current != "auto" or name != pane.panorama.layout.name), "auto")
