"""Short ways to the product's sources and renderer, on real GL."""

from functools import cache
from pathlib import Path

import numpy as np

from viewer.core.draw_spec import draw_spec
from viewer.core.navigation.opening import opening_view
from viewer.core.orientation import Orientation
from viewer.core.panorama import Item, Overrides, Panorama
from viewer.core.pose import Pose
from viewer.core.view import ViewHint
from viewer.export.exporter import Exporter
from viewer.sources.job import Job, Want
from viewer.sources.layouts.equirectangular import SPHERE
from viewer.sources.load import versions


@cache
def exporter(texture_limit=0):
    return Exporter(texture_limit)


def load(path, scene=None, texture_limit=16384, **overrides):
    item = path if isinstance(path, Item) else Item(path, scene)
    *_, panorama = versions(item, Overrides(**overrides), Job(lambda: texture_limit), Want.FULL)
    return panorama


def look(panorama, *view, size=(160, 90), exposure=None, tonemap=True, texture_limit=0, **more):
    panorama = panorama if isinstance(panorama, Panorama) else load(panorama)
    spec = draw_spec(panorama, opening_view(panorama, size, ViewHint(*view, **more)), size, exposure, tonemap)
    return np.asarray(exporter(texture_limit).render(panorama, spec)).astype(int)


def described(layout=None, size=(8192, 4096), **more):
    """A panorama with no pixels."""
    more["orientation"] = Orientation(more.pop("pose", Pose()))
    return Panorama(Item(Path("x")), size, size, layout or SPHERE, None, **more)
