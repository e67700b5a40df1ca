"""A cube from six files."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path

from viewer.core.errors import PanoramaError
from viewer.core.layout import Layout
from viewer.core.notes import Note
from viewer.core.panorama import Item, Panorama
from viewer.core.pixels import Box, Pixels
from viewer.core.projections import Size, Vector
from viewer.sources.decoders.choose import open_decoder
from viewer.sources.decoders.decoder import Decoder
from viewer.sources.files.input_file import InputFile
from viewer.sources.job import Job, Want
from viewer.sources.layouts.cube import Cube
from viewer.sources.layouts.cube_edges import Assembly, assembled, disagree
from viewer.sources.pixels.assemble import assemble, thumbnail

# Which file each face is: as named; numbered +x −x +y −y +z −z; the top first; and a game's ft, lf, bk, rt.
_USUAL_ORDERS = ((0, 1, 2, 3, 4, 5), (4, 0, 5, 1, 2, 3), (1, 2, 3, 4, 0, 5), (0, 3, 2, 1, 4, 5))
_SMALL = 128


def faces_join(paths: Sequence[Path]) -> bool:
    faces = []
    with suppress(Exception):  # whatever is wrong, they are then six photos
        for path in paths:
            with InputFile(path) as file:
                decoder = open_decoder(file, Job(preview_pixels=16 * _SMALL**2))
                faces.append((decoder.size, thumbnail(decoder.preview(), decoder.light, _SMALL)))
    alike = len(faces) == 6 and len({size for size, _ in faces}) == 1
    return alike and assembled([face for _, face in faces], _USUAL_ORDERS) is not None


def open_cube(
    paths: Sequence[Path | None], job: Job, want: Want, background: Vector = (0, 0, 0), loose: bool = False
) -> Panorama:
    """Faces are front, right, back, left, up, down. One that is None, or can't be opened, shows the background.

    For `loose` files that order is only what their names suggest.
    """
    notes: list[str] = []
    pictures: list[Decoder | None] = [None] * 6
    with ExitStack() as files:
        for face, path in enumerate(paths):
            try:
                pictures[face] = open_decoder(files.enter_context(InputFile(path)), job) if path else None
            except PanoramaError as error:
                notes.append(f"face {path.name if path else ''}: {error}")
        return _cube(pictures, notes, job, want, background, loose)


def _cube(
    pictures: list[Decoder | None], notes: list[str], job: Job, want: Want, background: Vector, loose: bool
) -> Panorama:
    present = [picture for picture in pictures if picture]
    if not present:
        raise PanoramaError(notes[0] if notes else "the cube has no faces")
    first = present[0]
    if any((picture.size, picture.deep) != (first.size, first.deep) for picture in present):
        raise PanoramaError("the cube's faces differ in size or bit depth")
    if first.size[0] != first.size[1]:
        raise PanoramaError("the cube's faces are not square")
    light = first.light
    turns: tuple[int, ...] = ()
    if loose and len(present) == 6:
        order, turns = _assembly(present, notes)
        pictures[:] = [pictures[index] for index in order]

    def strips(face: int, rows: int) -> Iterator[Pixels]:
        picture, pictures[face] = pictures[face], None  # so that only one face at a time stays decoded
        if picture is None:
            yield from _plain(first.size, rows, background, first.deep)
            return
        picture.light = light
        done = 0
        try:
            for strip in picture.strips(Box(0, 0, *picture.size), rows):
                done += strip.size[1]
                yield strip
        except PanoramaError as error:
            picture.notes.append(str(error))
            yield from _plain((first.size[0], first.size[1] - done), rows, background, first.deep)
        notes.extend(f"face {picture.file.path.name}: {note}" for note in picture.notes)

    del present
    pyramid = None
    if want is not Want.FACTS:
        pyramid = assemble([partial(strips, face) for face in range(6)], first.size, first.deep, job)
    return Panorama(
        Item(first.file.path),
        first.size,
        first.size,
        Layout(Cube(turns)),
        pyramid,
        light=light,
        origin=first.exif.origin,
        notes=tuple(map(Note, notes)),
    )


def _assembly(pictures: list[Decoder], notes: list[str]) -> Assembly:
    light = pictures[0].light
    for picture in pictures:
        picture.light = light
    try:
        faces = [thumbnail(picture.preview(), light, _SMALL) for picture in pictures]
    except PanoramaError:  # a broken face costs only itself, later
        return Assembly(_USUAL_ORDERS[0])
    found = assembled(faces, _USUAL_ORDERS)
    if found is None and disagree(faces):
        notes.append("the edges of its six faces don't join in any order; placed them by their names")
    return found or Assembly(_USUAL_ORDERS[0])


def _plain(size: Size, rows: int, colour: tuple[float, float, float], deep: bool) -> Iterator[Pixels]:
    pixel = bytes(round(255 * value) for value in colour)
    if deep:
        import numpy as np

        from viewer.sources.pixels.linear import half_floats

        pixel = bytes(half_floats(np.array([[list(pixel)]], np.uint16) * np.uint16(257), 0).data)
    for _, _, width, height in Box(0, 0, *size).strips(rows):
        yield Pixels((width, height), memoryview(pixel * (width * height)), deep)
