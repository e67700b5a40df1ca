"""`--info` and `--output`: every input in turn, going on past a bad one."""

import itertools
import json
import os
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PIL import Image

from viewer.cli.arguments import WrongCall
from viewer.core.draw_spec import DrawSpec, draw_spec
from viewer.core.errors import PanoramaError
from viewer.core.motion.opening import opening_view
from viewer.core.options import Options
from viewer.core.panorama import Item, Panorama
from viewer.core.tiles import Pyramid
from viewer.desktop.terminal import ProgressLine, answer, say
from viewer.export.facts import facts
from viewer.export.image_files import WRITERS, encoder, real_path, replace_file
from viewer.resources import sample
from viewer.sources.files.listing import files_of, items_for
from viewer.sources.job import Job, Want
from viewer.sources.load import versions
from viewer.sources.tours.finding import at_scene

if TYPE_CHECKING:
    from viewer.export.exporter import Exporter

OUTPUT_SIZE = (1920, 1080)


def print_info(paths: Sequence[Path], options: Options) -> int:
    exporter, failed = _new_exporter() if options.straighten else None, False
    for item in _items(paths, options):
        try:
            panorama = _load(item, options, exporter)
        except PanoramaError as error:
            say(str(error), item.path)
            failed = True
        else:
            answer(json.dumps(facts(panorama)))
    return int(failed)


def write_outputs(paths: Sequence[Path], options: Options, pattern: str, sphere: bool) -> int:
    # A comparison has one output, of the first thing in each input, and it is named after the left one.
    sides = [_items([path], options) for path in paths] if options.compare else []
    items, suffix = sides[0][:1] if sides else _items(paths, options), _suffix(pattern, options, sphere)
    if len(items) > 1 and "{name}" not in pattern:
        raise WrongCall("with several inputs, --output needs {name} in it, such as 'out/{name}.jpg'")
    write = partial(_write_comparison, sides[1][0]) if sides else _write_sphere if sphere else _write_view
    exporter, failed = _new_exporter(), False
    inputs = {_identity(path) for item in itertools.chain(items, *sides) for path in files_of(item)}
    written: set[object] = set()
    for item in items:
        try:
            names = (item.path.stem + (f"-{count}" if count > 1 else "") for count in itertools.count(1))
            targets = (real_path(Path(pattern.replace("{name}", name))) for name in names)
            if _identity(target := next(targets)) in written:
                target = _unused(targets, written | inputs)
                say(f"an earlier input has the same name, so this one goes to {target}", item.path)
            if _identity(target) in inputs:
                raise PanoramaError(f"not rendered: {target} is an input, and is never overwritten")
            write(exporter, item, options, target, suffix)
            written.add(_identity(target))
        except PanoramaError as error:
            say(str(error), error.item.path if isinstance(error, _OtherFailed) else item.path)
            failed = True
    return int(failed)


class _OtherFailed(PanoramaError):
    def __init__(self, item: Item, error: PanoramaError) -> None:
        super().__init__(*error.args)
        self.item = item


def _suffix(pattern: str, options: Options, sphere: bool) -> str:
    suffix, longest = Path(pattern).suffix.lower(), {name: writer[2] for name, writer in WRITERS.items()}
    if sphere:
        from viewer.export.sphere_files import FORMATS

        longest = {name: form.longest for name, form in FORMATS.items()}
    if suffix not in longest:
        raise WrongCall(
            f"--output must end in one of {' '.join(longest)}" + ", or with --sphere .exr .hdr" * (not sphere)
        )
    if max(options.size or OUTPUT_SIZE) > longest[suffix]:
        raise WrongCall(f"a {suffix} file holds at most {longest[suffix]:,} pixels a side; use .png or .tif")
    return suffix


def _write_view(exporter: "Exporter", item: Item, options: Options, target: Path, suffix: str) -> None:
    size = options.size or OUTPUT_SIZE

    def spec(panorama: Panorama) -> DrawSpec:
        return draw_spec(panorama, opening_view(panorama, size, options.view), size, options.exposure, options.tonemap)

    panorama = _load(item, options, exporter, target, None if options.straighten else lambda found: [spec(found)])
    replace_file(encoder(_render(exporter, panorama, spec(panorama)), suffix), target)


def _write_comparison(
    other: Item, exporter: "Exporter", item: Item, options: Options, target: Path, suffix: str
) -> None:
    from viewer.export.comparison import halves

    size, left = options.size or OUTPUT_SIZE, _load(item, options, exporter, target)
    try:
        right = _load(other, options, exporter, target)
    except PanoramaError as error:
        raise _OtherFailed(other, error) from None
    image, (left_spec, right_spec) = Image.new("RGB", size), halves(left, right, size, options)
    image.paste(_render(exporter, right, right_spec), (left_spec.size[0], 0))
    image.paste(_render(exporter, left, left_spec))
    replace_file(encoder(image, suffix), target)


def _write_sphere(exporter: "Exporter", item: Item, options: Options, target: Path, suffix: str) -> None:
    from viewer.export.sphere import write_sphere

    panorama = _load(item, options, exporter, target)
    with ProgressLine(f"writing {target.name}") as progress:
        write_sphere(exporter, panorama, options, target, suffix, progress)


def _render(exporter: "Exporter", panorama: Panorama, spec: DrawSpec) -> Image.Image:
    with ProgressLine(f"rendering {panorama.item.path.name}") as progress:
        return exporter.render(panorama, spec, progress)


def _new_exporter() -> "Exporter":
    from viewer.export.exporter import Exporter

    return Exporter()


def _unused(targets: Iterator[Path], taken: set[object]) -> Path:
    # With ".." after {name}, every name leads to the same file.
    for target in itertools.islice(targets, len(taken) + 1):
        if _identity(target) not in taken:
            return target
    raise PanoramaError("not rendered: an earlier input went to the same file")


def _items(paths: Sequence[Path], options: Options) -> list[Item]:
    return at_scene(items_for(paths or [sample()]), options.scene)


def _load(
    item: Item,
    options: Options,
    exporter: "Exporter | None",
    target: Path | None = None,
    specs: Callable[[Panorama], list[DrawSpec]] | None = None,
) -> Panorama:
    """Without an exporter, only its facts. With `specs`, perhaps only the pixels that they show."""
    with ProgressLine(f"reading {item.path.name}") as progress:
        if exporter:
            job = Job(lambda: exporter.texture_limit, listener=progress, early=True)
            panorama = exporter.read(versions(item, options.overrides, job, Want.FULL), job, specs)
        else:
            *_, panorama = versions(item, options.overrides, Job(listener=progress), Want.FACTS)
    if target and isinstance(panorama.picture, Pyramid) and panorama.picture.is_made_of(target):
        raise PanoramaError(f"not rendered: {target} is one of its tiles, and is never overwritten")
    if exporter and options.straighten:
        from viewer.export.straightening import straightened

        panorama = straightened(exporter, panorama)
    for note in panorama.notes:
        say(note.text, item.path)
    return panorama


def _identity(path: Path) -> object:
    """The same for every name of one file: through links, and in any case."""
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return path
    return status.st_dev, status.st_ino
