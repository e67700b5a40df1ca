"""Builds the set: files whose true layouts are known, in two halves.

Whatever is made from one source picture is in one half, so tuning on one half tells nothing about the other.
"""

import json
import re
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from random import Random
from typing import NamedTuple

import av
from PIL import Image, ImageOps

from viewer.core.errors import PanoramaError
from viewer.sources.decoders.choose import open_decoder
from viewer.sources.files.input_file import InputFile
from viewer.sources.job import Job
from viewer.sources.pixels.assemble import as_image

from .drawings import drawing
from .packages import Packages
from .projections import Sphere, beside, stacked

HALVES = ("tuning", "held-out")
_SHAPES = (4 / 3, 3 / 4, 3 / 2, 2 / 3, 1, 16 / 9, 9 / 16, 21 / 9, 20 / 9, 3, 4, 6)
_WIDTHS = (640, 960, 1200, 1536)
_QUALITIES = (50, 75, 85, 95)
_DRAWINGS = 120
_FRAMES_PER_SHOT = 4


class Case(NamedTuple):
    file: str
    truth: str  # as `kind_of` names it
    half: str


class Made(NamedTuple):
    truth: str
    name: str
    shots: Sequence[Image.Image]  # more than one make a video


def load_or_build(cache: Path, sphere_folder: Path) -> list[Case]:
    index = cache / "cases.json"
    if not index.exists():
        (cache / "files").mkdir(parents=True, exist_ok=True)
        index.write_text(json.dumps(list(_build(cache / "files", Packages(cache / "packages"), sphere_folder))))
    return [Case(*row) for row in json.loads(index.read_text())]


def _build(folder: Path, packages: Packages, sphere_folder: Path) -> Iterator[Case]:
    def saved(source: str, half: str, made: Made) -> Case:
        return Case(str(_save(made, folder / f"{source}-{made.name}")), made.truth, half)

    for path in packages.figures() + packages.samples():
        with Image.open(path) as opened:
            aspect = opened.width / opened.height
        if abs(aspect / 2 - 1) > 0.02:
            yield Case(str(path), _ordinary(aspect), _half(path.stem))
    for number, path in enumerate(packages.wallpapers() + packages.samples()):
        for made in _crops(path, Random(path.name)):
            yield saved(f"photo{number}", _half(path.stem), made)
    for number in range(_DRAWINGS):
        random = Random(number)
        width = random.choice(_WIDTHS)
        image = drawing(number, (width, round(width / random.choice(_SHAPES))), random)
        yield saved(f"drawing{number}", HALVES[number % 2], Made("flat", random.choice(("png", "jpg")), [image]))
    for left, right in packages.stereo_pairs():
        eyes = [Image.open(path).convert("RGB") for path in (left, right)]
        yield saved(left.stem, _half(left.stem), Made("stereo flat", "beside", [beside(*eyes)]))
        yield saved(left.stem, _half(left.stem), Made("stereo flat", "stacked", [stacked(*eyes)]))
    for number, (name, image) in enumerate(_spheres([*sorted(sphere_folder.iterdir()), *packages.spheres()])):
        for made in (*_panoramas(image, Random(name)), *_videos(image, Random(name))):
            yield saved(name, HALVES[number % 2], made)


def _half(stem: str) -> str:
    """Choose a half by the name's first word, which versions of one picture share."""
    word = re.split(r"[^a-z]", re.sub(r"^[^a-z]+", "", stem.lower()))[0].replace("right", "left")
    return HALVES[zlib.crc32(word[:4].encode()) % 2]


def _ordinary(aspect: float) -> str:
    return "very wide" if aspect >= 2.5 else "flat"


def _crops(path: Path, random: Random) -> Iterator[Made]:
    with Image.open(path) as opened:
        opened.draft("RGB", (max(_WIDTHS), 1))
        image = opened.convert("RGB")
    is_wallpaper = image.width > max(_WIDTHS)
    for number, aspect in enumerate(random.sample(_SHAPES, 6 if is_wallpaper else 2)):
        longest = min(random.choice(_WIDTHS), max(image.size))
        size = (longest, round(longest / aspect)) if aspect > 1 else (round(longest * aspect), longest)
        centre = random.random(), random.random()
        crop = ImageOps.fit(image, size, Image.Resampling.BILINEAR, bleed=random.choice((0, 0.15)), centering=centre)
        yield Made(_ordinary(aspect), str(number), [crop])


def _spheres(paths: Sequence[Path]) -> Iterator[tuple[str, Image.Image]]:
    """Yield the 2:1 pictures among these files, at about 2048 pixels wide."""
    for path in filter(Path.is_file, paths):
        try:
            with InputFile(path) as file:
                decoder = open_decoder(file, Job())
                if decoder.size[0] == 2 * decoder.size[1]:
                    yield path.stem, as_image(decoder.preview(), decoder.light, 2048)
        except PanoramaError:  # not a picture
            continue


def _panoramas(image: Image.Image, random: Random) -> Iterator[Made]:
    def turned() -> Sphere:
        return Sphere(image, random.uniform(0, 360))

    def size(aspect: float) -> tuple[int, int]:
        width = random.choice(_WIDTHS)
        return width, round(width / aspect)

    for aspect in (2, 16 / 9, 16 / 9, 3 / 2, 1, 21 / 9):
        yield Made("sphere", f"sphere{random.randrange(1000)}", [turned().part(size(aspect))])
    yield Made("no sky", "drone", [turned().part(size(360 / 125), top=35)])
    yield Made("band", "band", [turned().part(size(360 / 70), top=35, bottom=-35)])
    yield Made("sweep", "sweep", [turned().sweep(size(3.2), 200)])
    for number, rows in enumerate((".u.. lfrb .d..", ".u. lfr .d. .B.", "frblud", "rludfb", "rlu dfb", "frb lud")):
        yield Made("cube", f"cube{number}", [turned().cube(rows, random.choice((200, 256, 384)))])
    yield Made("eac", "eac-wide", [turned().equi_angular(size(16 / 9))])
    yield Made("eac", "eac", [turned().equi_angular(size(3 / 2))])
    left = turned()
    yield Made("fisheye", "circle", [left.circle(800, 180)])
    yield Made("two circles", "circles", [beside(left.circle(640, 195), left.circle(640, 195, "b"))])

    eyes = left, left.other_eye()
    yield Made("stereo sphere", "stacked", [stacked(*(eye.part((1024, 512)) for eye in eyes))])
    yield Made("stereo sphere", "stacked-wide", [stacked(*(eye.part((1280, 360)) for eye in eyes))])
    yield Made("stereo sphere", "beside", [beside(*(eye.part((768, 384)) for eye in eyes))])
    yield Made("stereo half", "half", [beside(*(eye.part((640, 640), 180) for eye in eyes))])
    yield Made("stereo fisheye", "eye-circles", [beside(*(eye.circle(512, 180) for eye in eyes))])
    sheets = (eye.equi_angular((900, 640)).rotate(90, expand=True) for eye in eyes)
    yield Made("stereo eac", "eye-sheets", [beside(*sheets)])
    yield Made("stereo flat", "pair", [beside(*(eye.view((640, 480)) for eye in eyes))])
    yield Made("stereo flat", "pair-stacked", [stacked(*(eye.view((640, 360)) for eye in eyes))])


def _videos(image: Image.Image, random: Random) -> Iterator[Made]:
    """Make clips of three shots, some of them after a title."""
    spheres = [Sphere(image, random.uniform(0, 360)) for _ in range(3)]
    wide, scope = (640, 360), (752, 320)
    title = drawing(2, wide, random)
    yield Made("sphere", "clip", [sphere.part(wide) for sphere in spheres])
    yield Made("sphere", "titled", [title, *(sphere.part(wide) for sphere in spheres)])
    yield Made("flat", "film", [sphere.view(scope) for sphere in spheres])
    yield Made("flat", "film_360", [title, *(ImageOps.pad(sphere.view(scope), wide) for sphere in spheres)])
    pairs = [beside(sphere.view(wide), sphere.view(wide, 72)).resize(wide) for sphere in spheres]
    yield Made("stereo flat", "film_3D_SBS", pairs)


def _save(made: Made, stem: Path) -> Path:
    if len(made.shots) > 1:
        return _save_video(made.shots, Path(f"{stem}.mp4"))
    path = Path(f"{stem}.png" if made.name == "png" else f"{stem}.jpg")
    made.shots[0].save(path, quality=Random(stem.name).choice(_QUALITIES), compress_level=1)
    return path


def _save_video(shots: Sequence[Image.Image], path: Path) -> Path:
    with av.open(path, "w") as container:
        stream = container.add_stream("libx264", _FRAMES_PER_SHOT, options={"crf": "26", "preset": "veryfast"})
        stream.width, stream.height = shots[0].size
        for shot in shots:
            for _ in range(_FRAMES_PER_SHOT):
                container.mux(stream.encode(av.VideoFrame.from_image(shot)))  # type: ignore[no-untyped-call]
        container.mux(stream.encode())
    return path
