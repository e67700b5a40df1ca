"""The view a panorama opens with."""

from viewer.core.navigation.limits import configured_excess, configured_hfov_range, coverage, fitting_hfov
from viewer.core.panorama import Panorama
from viewer.core.pose import to_image, to_world
from viewer.core.projections import Size
from viewer.core.tour import Bounds, opening_hint
from viewer.core.view import View, ViewHint, clamp, wrap

_UNSET = ViewHint()


def opening_view(panorama: Panorama, size: Size, flags: ViewHint = _UNSET, arrival: ViewHint = _UNSET) -> View:
    """Return the view that a panorama opens with.

    The command's `flags` beat `arrival`, which is the target of the hot spot that led here, and that beats what the
    file says. A config's limits bind everything but the flags, and only flags can make the view face away from the
    picture.
    """
    panorama = panorama.with_motion(None)  # so that every frame of a steadied video opens with the same view
    bounds = panorama.scene.bounds if panorama.scene else Bounds()
    projection = flags.projection or arrival.projection or "rectilinear"
    view = _facing_the_picture(panorama, size)._replace(projection=projection)
    for hint in (opening_hint(panorama.opening, panorama.scene, size), arrival):
        hfov = hint.hfov and clamp(hint.hfov, *configured_hfov_range(Bounds(), projection))
        hinted = _with_hint(view, hint._replace(hfov=hfov, projection=None))
        if not _on_picture(hinted, panorama):
            hinted = hinted._replace(yaw=view.yaw, pitch=view.pitch)
        view = hinted
    view = view._replace(hfov=flags.hfov or clamp(view.hfov, *configured_hfov_range(bounds, projection)))
    excess_yaw, excess_pitch = configured_excess(bounds, view, size)
    view = view._replace(yaw=view.yaw - excess_yaw, pitch=clamp(view.pitch - excess_pitch, -90, 90))
    return _with_hint(view, flags)


def _facing_the_picture(panorama: Panorama, size: Size) -> View:
    """Return a level view of the picture's middle, no wider than the picture fills."""
    layout, pose = coverage(panorama)
    if layout.whole:
        return View()
    view = to_world(View(layout.yaw, clamp(layout.voffset, -90, 90)), pose)._replace(roll=0.0)
    return view._replace(hfov=min(view.hfov, fitting_hfov(layout, size, to_image(view, pose).roll)))


def _on_picture(view: View, panorama: Panorama) -> bool:
    """Return whether the centre of the view is on the picture."""
    layout, pose = coverage(panorama)
    yaw, pitch, *_ = to_image(view, pose)
    return layout.whole or (layout.bottom <= pitch <= layout.top and abs(wrap(yaw - layout.yaw)) <= layout.haov / 2)


def _with_hint(view: View, hint: ViewHint) -> View:
    """Return the view with those parts replaced that the hint sets."""
    return view._replace(**{name: value for name, value in hint._asdict().items() if value is not None})
