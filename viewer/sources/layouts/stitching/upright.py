"""Weighs which of four quarter turns about the lenses' axis sets a pair of circles upright, from the picture alone.

No one sign holds in every scene, so several are added up. Above, it is usually brighter, bluer and plainer than below.
Detail gathers round the horizon. And many edges are plumb or level.
"""

import math
from typing import NamedTuple

import numpy as np

from viewer.sources.layouts.rig import Rig
from viewer.sources.layouts.stitching.overlap import log_colours
from viewer.sources.layouts.stitching.sampler import Array, Sampler

# A pose's roll in degrees, and the x and y of the direction that it makes up.
_UPS = {0: (0, 1), 90: (-1, 0), 180: (0, -1), -90: (1, 0)}

_SAMPLES_ACROSS = 80  # each circle
_WIDEST_ANGLE = math.radians(86)  # from a lens's axis, which leaves out its dark rim
_LUMA = np.array([0.3, 0.6, 0.1], np.float32)
_BLUENESS = np.array([-0.5, -0.5, 1.0], np.float32)
_EDGE = 0.04  # the step in log brightness between neighbouring samples that counts as half of an edge
_LEAST_DETAIL = 0.08  # the share of samples that are edges; with fewer, colours alone would decide

_NEAR_HORIZON = 0.35  # the sine of the elevation
_OFF_THE_AXES = 0.2  # nearer to either horizon, an edge that is level for one vertical is plumb for the other
_LEAN = 0.1  # radians that an edge may be from plumb or level

# What each sign is multiplied by. Brightness and blueness count once.
_PLAINNESS_WEIGHT = 0.5
_HORIZON_WEIGHT = 1.5
_TRUE_EDGES_WEIGHT = 1.5


class _Samples(NamedTuple):
    """Places all over the sphere. Each array has a row for each."""

    directions: Array
    areas: Array  # which each stands for
    colours: Array  # logarithms
    edges: Array  # from 0 to 1: how much of an edge is there
    normals: Array  # of the great circle along that edge


class Signs(NamedTuple):
    """How much speaks for one turn. Each is about 0 if it says nothing, and negative if it speaks against."""

    light: float = 0.0  # above is brighter and bluer
    plainness: float = 0.0  # above is plainer
    axis: float = 0.0  # the horizon and the edges suit this vertical better than the other; it can't tell up from down

    @property
    def total(self) -> float:
        return self.light + self.plainness + self.axis


def upright_signs(picture: Sampler, rig: Rig) -> dict[int, Signs]:
    """Return what speaks for each roll, in degrees. Nothing does, if the picture has too little detail to tell."""
    lenses = [_sample_lens(picture, rig, lens) for lens in range(2)]
    directions, areas, colours, edges, normals = map(np.concatenate, zip(*lenses, strict=True))
    areas = areas / areas.sum()
    if areas @ edges < _LEAST_DETAIL:
        return dict.fromkeys(_UPS, Signs())

    def towards_more(values: Array) -> Array:
        """Return the x and y of the difference between the half of the sphere with more and the half with less."""
        return 2 * (areas * (values - areas @ values)) @ directions[:, :2]

    light = towards_more(colours @ (_LUMA + _BLUENESS))
    plainness = -_PLAINNESS_WEIGHT * towards_more(edges)

    # These have a column for x as the vertical and one for y.
    heights = abs(directions[:, :2])
    detail = areas * edges
    near_horizon = detail @ (heights < _NEAR_HORIZON) / detail.sum()
    telling = detail * (heights.min(axis=1) > _OFF_THE_AXES)
    along_edges = np.cross(normals, directions)
    squared_leans = np.minimum(normals[:, :2] ** 2, along_edges[:, :2] ** 2) / (1 - heights**2 + 1e-9)
    true_edges = telling @ np.exp(-0.5 * squared_leans / _LEAN**2) / (telling.sum() + 1e-9)
    verticals = _HORIZON_WEIGHT * near_horizon + _TRUE_EDGES_WEIGHT * true_edges
    verticals -= verticals.mean()
    return {
        roll: Signs(light=float(light @ up), plainness=float(plainness @ up), axis=float(verticals @ np.abs(up)))
        for roll, up in _UPS.items()
    }


def _sample_lens(picture: Sampler, rig: Rig, lens: int) -> _Samples:
    steps = np.linspace(-_WIDEST_ANGLE, _WIDEST_ANGLE, _SAMPLES_ACROSS, dtype=np.float32)
    right, up = np.meshgrid(steps, steps)
    angle = np.hypot(right, up)
    areas = np.sin(angle) / angle
    directions = np.stack([right * areas, up * areas, np.cos(angle)], axis=-1) @ np.array(rig.axes[lens], np.float32)

    circle = rig.circles[lens]
    scale = circle.radius / math.radians(rig.degrees / 2)
    colours = log_colours(picture.at(circle.x + right * scale, circle.y - up * scale))
    slope_up, slope_right = np.gradient(colours @ _LUMA)
    step_up, step_right = np.gradient(directions, axis=(0, 1))
    normals = np.cross(directions, step_up * slope_right[..., None] - step_right * slope_up[..., None])
    normals /= np.sqrt((normals**2).sum(axis=-1, keepdims=True)) + 1e-12
    steepness = slope_up**2 + slope_right**2
    edges = steepness / (steepness + _EDGE**2)

    inside = angle < _WIDEST_ANGLE
    return _Samples(directions[inside], areas[inside], colours[inside], edges[inside], normals[inside])
