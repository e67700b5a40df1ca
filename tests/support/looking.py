"""Short ways to the product's sources and renderer, on real GL."""

from functools import cache

import numpy as np

from viewer.core.layout import Layout
from viewer.core.opening import opening_view
from viewer.core.panorama import Item, Overrides, Panorama
from viewer.core.shot import shoot
from viewer.core.view import ViewHint
from viewer.export import Exporter
from viewer.sources.job import Job
from viewer.sources.photo import Want
from viewer.sources.stages import stages


@cache
def exporter(texture_limit=0):
    return Exporter(texture_limit)


def load(path, scene=None, texture_limit=16384, **overrides):
    item = path if isinstance(path, Item) else Item(path, scene)
    *_, panorama = stages(item, Overrides(**overrides), Job(lambda: texture_limit), Want.FULL)
    return panorama


def look(panorama, *view, size=(160, 90), exposure=None, tonemap=True, texture_limit=0, **more):
    panorama = panorama if isinstance(panorama, Panorama) else load(panorama)
    shot = shoot(panorama, opening_view(panorama, size, ViewHint(*view, **more)), size, exposure, tonemap)
    return np.asarray(exporter(texture_limit).render(panorama, shot)).astype(int)


def described(layout=None, size=(8192, 4096), **more):
    """A panorama with no pixels."""
    return Panorama(Item("x"), size, size, layout or Layout(), None, **more)
