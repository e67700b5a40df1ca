"""One picture file to a panorama: first a preview, then full detail."""

from collections.abc import Iterator
from enum import Enum
from functools import cache, partial
from pathlib import Path

from viewer.core.layout import Layout
from viewer.core.panorama import Item, Overrides, Panorama
from viewer.core.pixels import Box, Pixels
from viewer.core.pose import Pose
from viewer.core.projections import Size
from viewer.core.view import ViewHint
from viewer.sources.arrange import NotACube, arrange, with_angles
from viewer.sources.assemble import assemble, fitted, thumbnail
from viewer.sources.crop import place_as_pannellum
from viewer.sources.decoders import open_picture
from viewer.sources.gpano import GPano, read_gpano
from viewer.sources.job import Job


class Want(Enum):
    FACTS = 1
    FULL = 2
    PREVIEW_THEN_FULL = 3


def photo_stages(
    path: Path, overrides: Overrides, job: Job, want: Want, config: Overrides | None = None, use_gpano: bool = True
) -> Iterator[Panorama]:
    """`config` holds the angles that a Pannellum scene writes; with one, the picture is read as Pannellum reads it."""
    job.phase(0.0, 0.2)
    picture = open_picture(path, job)
    tags, notes = read_gpano(picture.xmp if use_gpano else ())
    pose, configured = tags.pose, None
    if config:
        configured = place_as_pannellum(tags)
        tags = GPano(heading=tags.heading, pitch=tags.pitch, roll=tags.roll) if configured else GPano()
        pose = Pose() if tags.pitch is None or tags.roll is None else Pose(tags.pitch, tags.roll, swapped=True)
        configured = with_angles(configured or Layout(), config)

    preview = cache(picture.preview)
    small = cache(lambda: thumbnail(preview(), picture.light))
    try:
        layout, boxes, guesses = arrange(picture.size, tags, overrides, small, picture.exif.focal, configured)
    except NotACube as error:
        if not job.forgiving:
            raise
        notes.append(str(error))
        layout, boxes, guesses = arrange(picture.size, tags, Overrides(), small, picture.exif.focal, configured)
    size = boxes[0].width, boxes[0].height
    panorama = Panorama(
        Item(path),
        picture.size,
        size,
        layout,
        None,
        pose=Pose() if layout.mapping == "flat" else pose,
        heading=tags.heading,
        opening=ViewHint() if layout.mapping == "flat" else tags.opening,
        light=picture.light,
        camera=picture.exif.camera,
        date=picture.exif.date,
    )

    def noted() -> Panorama:
        return panorama._replace(notes=tuple(dict.fromkeys(picture.notes + notes + guesses)))

    if want is Want.FACTS:
        preview()  # only decoding shows whether the file is whole
        yield noted()
        return
    if want is Want.PREVIEW_THEN_FULL and len(boxes) == 1:
        early = fitted(_part(preview(), boxes[0], picture.size), job)
        final = picture.shrink() == 1
        yield noted()._replace(picture=early, final=final)
        if final:
            return
        del early
    preview.cache_clear()
    job.phase(0.2, 1.0)
    full = assemble([partial(picture.strips, box) for box in boxes], size, picture.deep, job)
    yield noted()._replace(picture=full)


def _part(preview: Pixels, box: Box, size: Size) -> Pixels:
    """The preview's share of a box that starts at the top left corner."""
    width, height = round(box.width * preview.size[0] / size[0]), round(box.height * preview.size[1] / size[1])
    return preview.crop(Box(0, 0, max(1, width), max(1, height)))
