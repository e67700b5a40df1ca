"""One picture file to a panorama: first a preview, then full detail."""

from collections.abc import Iterator
from contextlib import closing
from functools import cache, partial

from viewer.core.notes import Note
from viewer.core.orientation import Orientation
from viewer.core.panorama import Item, Overrides, Panorama
from viewer.core.pixels import Box, Pixels
from viewer.core.pose import Pose
from viewer.core.projections import Size
from viewer.core.view import ViewHint
from viewer.sources.decoders.choose import open_decoder
from viewer.sources.decoders.decoder import Decoder
from viewer.sources.files.input_file import InputFile
from viewer.sources.job import Job, Want
from viewer.sources.layouts.choose import arrange, arrange_or_guess
from viewer.sources.layouts.clues import Clues
from viewer.sources.layouts.equirectangular import SPHERE, tagged_for_pannellum
from viewer.sources.layouts.rectangle import with_angles
from viewer.sources.metadata.gpano import GPano, is_cardboard, read_gpano
from viewer.sources.metadata.insta360 import read_calibration
from viewer.sources.metadata.sidecar import sidecars
from viewer.sources.photos.decode_plan import DecodePlan
from viewer.sources.pixels.assemble import as_image, fitted, thumbnail


def photo_versions(
    file: InputFile, overrides: Overrides, job: Job, want: Want, config: Overrides | None = None, use_gpano: bool = True
) -> Iterator[Panorama]:
    """`config` holds the angles that a Pannellum scene writes; with one, the picture is read as Pannellum reads it."""
    job.phase(0.0, 0.2)
    return decoded_versions(open_decoder(file, job), overrides, want, config, use_gpano)


def decoded_versions(
    decoder: Decoder, overrides: Overrides, want: Want, config: Overrides | None = None, use_gpano: bool = True
) -> Iterator[Panorama]:
    with closing(DecodePlan(decoder, want)) as passes:
        yield from _versions(decoder, passes, overrides, want, config, use_gpano)


def _versions(
    decoder: Decoder, passes: DecodePlan, overrides: Overrides, want: Want, config: Overrides | None, use_gpano: bool
) -> Iterator[Panorama]:
    file, job, preview = decoder.file, decoder.job, passes.preview
    tags, flaws = read_gpano([*(() if config else sidecars(file.path)), *decoder.xmp] if use_gpano else ())
    if file.path.name.lower().endswith(".vr.jpg") or any(map(is_cardboard, decoder.xmp)):
        tags = tags.from_left_edge()
    pose, configured = tags.pose, None
    if config:
        configured = tagged_for_pannellum(tags)
        tags = GPano(heading=tags.heading, pitch=tags.pitch, roll=tags.roll) if configured else GPano()
        pose = Pose() if tags.pitch is None or tags.roll is None else Pose(tags.pitch, tags.roll, swapped=True)
        configured = with_angles(configured or SPHERE, config)

    clues = Clues(
        decoder.size,
        cache(lambda: thumbnail(preview(), decoder.light)),
        tags,
        overrides,
        decoder.exif,
        decoder.declared._replace(calibration=read_calibration(file)),
        cache(lambda: as_image(preview(), decoder.light, 2048)),
        file.path.name,
    )
    (layout, notes, boxes), refused = arrange_or_guess(clues, partial(arrange, configured=configured), job.forgiving)
    flaws += refused
    size = boxes[0].width, boxes[0].height
    panorama = Panorama(
        Item(file.path),
        decoder.size,
        size,
        layout,
        None,
        orientation=Orientation(layout.mapping.pose if layout.flat or pose.level else pose),
        heading=tags.heading,
        opening=ViewHint() if layout.flat else tags.opening,
        light=decoder.light,
        camera=decoder.exif.camera,
        date=decoder.exif.date,
        origin=decoder.exif.origin,
    )

    def noted() -> Panorama:
        file.check()
        return panorama._replace(notes=(*map(Note, dict.fromkeys(decoder.notes + flaws)), *notes))

    if want is Want.FACTS:
        decoder.verify()
        yield noted()
        return
    if want is Want.PREVIEW_THEN_FULL and len(boxes) == 1:
        early = fitted(_part(preview(), boxes[0], decoder.size), job)
        final = decoder.shrink() == 1
        yield noted()._replace(picture=early, final=final)
        if final:
            return
        del early
    job.phase(0.2, 1.0)
    for done, full in enumerate(passes.full(boxes)):
        if done or (job.early and len(boxes) == 1):
            yield noted()._replace(picture=full, final=bool(done))


def _part(preview: Pixels, box: Box, size: Size) -> Pixels:
    """The preview's share of a box that starts at the top left corner."""
    width, height = round(box.width * preview.size[0] / size[0]), round(box.height * preview.size[1] / size[1])
    return preview.crop(Box(0, 0, max(1, width), max(1, height)))
