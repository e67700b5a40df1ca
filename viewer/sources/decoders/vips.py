"""Huge, 16-bit and float pictures, through libvips."""

import math
import mmap
from abc import abstractmethod
from collections.abc import Callable, Iterator
from functools import cached_property, partial
from typing import Any, TypeVar

import numpy as np
import pyvips
from PIL import Image

from viewer.core.colour import SRGB, Encoding, from_numbers, to_srgb
from viewer.core.errors import PanoramaError
from viewer.core.panorama import Light
from viewer.core.pixels import Box, Pixels
from viewer.sources import limits
from viewer.sources.decoders import libvips, light
from viewer.sources.decoders.colour import BAD_PROFILE, ToSrgb
from viewer.sources.decoders.decoder import CUT_SHORT, Decoder, PreviewPass
from viewer.sources.files.identify import Format
from viewer.sources.files.input_file import InputFile, scratch_file, writing_scratch
from viewer.sources.job import Job
from viewer.sources.metadata.containers import png_blocks, png_header
from viewer.sources.metadata.exif import read_exif
from viewer.sources.metadata.tiff_tags import read_tiff_tags
from viewer.sources.pixels import linear

Vips = Any
Result = TypeVar("Result")
_FETCH_BYTES = 120_000
_FULL_SCALE = {"char": 127, "short": 32767, "int": 2**31 - 1, "uint": 2**32 - 1}


class VipsDecoder(Decoder):
    """Subclasses supply the samples as stored; this turns them upright and into sRGB or linear light."""

    def __init__(self, file: InputFile, job: Job) -> None:
        super().__init__(file, job)
        self._strict = True
        self._hdr, self._alpha = False, True
        self._profile: bytes | None = None
        self._encoding: Encoding | None = None  # where there is no profile, and it is not sRGB's
        self._held: Vips = None

    @abstractmethod
    def _load(self) -> Vips: ...

    def _describe(self, image: Vips) -> None:
        size = image.width, image.height
        self.size = size[::-1] if self.exif.orientation > 4 else size
        self._hdr = image.format in ("float", "double")
        if self._encoding and self._encoding.primaries != SRGB:
            try:
                to_srgb(self._encoding.primaries)
            except ValueError:
                self._encoding = self._encoding._replace(primaries=SRGB)
                self.notes.append("its primaries make no sense; shown as sRGB")
        self.deep = (image.format != "uchar" or bool(self._encoding)) and image.interpretation not in (
            "cmyk",
            "lab",
            "labs",
        )
        self._hdr &= self.deep

    def preview(self) -> Pixels:
        return self._pixels(self._shrunk(self.shrink()))

    def strips(self, box: Box, rows: int) -> Iterator[Pixels]:
        reading: tuple[Any, Vips] | None = None

        def read(strip: Box) -> Any:
            nonlocal reading
            region, image = reading or _region(self._upright())
            reading = None  # a failure leaves it unusable
            samples = np.empty((strip.height, strip.width, image.bands), _dtype(image))
            # Asked for many rows of a stream at once, libvips spends most of its time on page faults.
            step = max(1, _FETCH_BYTES // samples[0].nbytes) if self._held is None else rows
            for part in strip.strips(step):
                into = samples[part.y - strip.y :][: part.height]
                into.reshape(-1)[:] = np.frombuffer(region.fetch(*part), samples.dtype)
            reading = region, image
            self.file.check()
            return samples

        for strip in box.strips(rows):
            yield self._pixels(self._forgiving(partial(read, strip)))

    def _measure(self) -> Light:
        if self._encoding and self._encoding.hdr:
            return Light(hdr=True)  # it was graded for a display, so its exposure is right as it is
        if not self._hdr:
            return Light()
        shrink = max(1, self.size[0] // 256)
        small = self._light(self._shrunk(shrink))
        found = linear.measure(small)
        if linear.with_room(found, min(4 * shrink**2 * float(small.max()), 1e20)) == found:
            return found  # no pixel can be that bright, which saves looking at them all
        return linear.with_room(found, self._forgiving(lambda: self._watched(self._upright()).max()))

    def _light(self, samples: Any) -> Any:
        """Linear floats with sRGB's primaries; or 16-bit sRGB, as it came."""
        if self._encoding:
            return light.decoded(samples, self._encoding)
        if self._profile and self._hdr:
            try:
                return light.profiled(samples, self._profile)
            except (RuntimeError, ValueError):
                self._profile = None
                self.notes.append(BAD_PROFILE)
        return samples

    @cached_property
    def _to_srgb(self) -> ToSrgb:
        return ToSrgb(self._profile, self.notes)

    def _forgiving(self, action: Callable[[], Result]) -> Result:
        """Read strictly, so as to know of damage; then again, taking what there is."""
        while True:
            try:
                return action()
            except pyvips.Error as error:
                self.job.check()
                self.file.check()
                if not self._strict:
                    raise PanoramaError(f"damaged ({libvips.reason(error)})") from None
                self._strict = False
                self.notes.append(CUT_SHORT)

    def _shrunk(self, shrink: int) -> Any:
        def run() -> Any:
            image = self._upright()
            if shrink > 1:
                across, down = (math.ceil(side / shrink) / side for side in self.size)
                image = image.resize(across, vscale=down, kernel="linear").cast(image.format)
            data = self._watched(image).write_to_memory()
            return np.frombuffer(data, _dtype(image)).reshape(image.height, image.width, image.bands)

        return self._forgiving(run)

    def _watched(self, image: Vips) -> Vips:
        def evaluating(running: Vips, progress: Any) -> None:
            if self.job.cancelled:
                running.set_kill(True)
            else:
                self.job.report(progress.percent / 100)

        libvips.use_threads()
        image = image.copy()
        image.set_progress(True)
        image.signal_connect("eval", evaluating)
        return image

    def _upright(self) -> Vips:
        """A picture that fits in memory is decoded once; a larger one is streamed afresh for each pass."""
        image = self._held
        if image is None:
            image = self._plain(self._load())
            if math.prod(self.size) <= limits.STREAM_ABOVE:
                image = self._held = self._watched(image).copy_memory()
            elif self.exif.orientation > 2:
                image = self._held = self._spilled(image)
        image = image.copy()
        image.set_type(pyvips.GValue.gint_type, "orientation", self.exif.orientation)
        return image.autorot()

    def _spilled(self, image: Vips) -> Vips:
        """Turning needs rows out of order. libvips' own temporary files can outlive a killed process."""
        row_bytes = image.width * image.bands * _dtype(image).itemsize
        with writing_scratch(), scratch_file(row_bytes * image.height) as file:
            region = pyvips.Region.new(image)
            for y in range(image.height):
                self.job.progress(y / image.height)
                file.write(region.fetch(0, y, image.width, 1))
            file.flush()
            data = mmap.mmap(file.fileno(), 0)
        return pyvips.Image.new_from_memory(data, image.width, image.height, image.bands, image.format)

    def _plain(self, image: Vips) -> Vips:
        """Down to 1, 3 or 4 (CMYK) channels of bytes, or to 1 or 3 of 16 bits or finite floats."""
        if image.coding != "none" or image.interpretation in ("lab", "labs"):
            image, self._profile = image.colourspace("srgb"), None
        colours = 4 if image.interpretation == "cmyk" else 3 if image.bands >= 3 else 1
        if image.format in _FULL_SCALE:
            image = (image * (65535 / _FULL_SCALE[image.format])).cast("ushort")
        if not self.deep and image.format != "uchar":
            image = (image >> 8).cast("uchar")
        if self._hdr:
            image = image.cast("float")
            image = (image > 0).ifthenelse((image < linear.BRIGHTEST).ifthenelse(image, linear.BRIGHTEST), 0)
        colour = image.extract_band(0, n=colours)
        if self._profile and image.format == "ushort":
            try:
                colour = colour.copy(interpretation="rgb16" if colours == 3 else "grey16")
                colour.set_type(pyvips.GValue.blob_type, "icc-profile-data", self._profile)
                colour = colour.icc_transform("srgb", embedded=True, depth=16)
            except pyvips.Error:
                self.notes.append(BAD_PROFILE)
        if image.bands == colours or not self._alpha:
            return colour
        alpha = image[colours] / {"uchar": 255, "ushort": 65535}.get(image.format, 1)
        alpha = (alpha < 1).ifthenelse(alpha, 1)
        if colours == 4:  # in CMYK, black is all ink
            return (255 - (255 - colour) * alpha).cast("uchar")
        return (colour * alpha + (0 if self._hdr else 0.5)).cast(image.format)

    def _pixels(self, samples: Any) -> Pixels:
        height, width, bands = samples.shape
        if self.deep:
            return linear.half_floats(self._light(samples), self.light.bias)
        if bands == 3 and not self._profile:
            return Pixels((width, height), memoryview(samples).cast("B"))
        image = Image.frombytes({1: "L", 3: "RGB", 4: "CMYK"}[bands], (width, height), samples)
        return Pixels(image.size, memoryview(self._to_srgb(image).tobytes()))


class StreamDecoder(VipsDecoder):
    """A JPEG, PNG, WebP or TIFF file."""

    def __init__(self, file: InputFile, kind: Format, job: Job) -> None:
        super().__init__(file, job)
        self._kind = kind
        self._sources: list[Any] = []
        try:
            image = self._load()
        except pyvips.Error:
            self._strict = False
            try:
                image = self._load()
            except pyvips.Error as error:
                raise PanoramaError(f"damaged or unsupported {kind} file ({libvips.reason(error)})") from None
        limits.check_size((image.width, image.height), limits.MAX_STREAMED_PIXELS)
        limits.check_plausible(
            (image.width, image.height), file.length, limits.JPEG_PACKING if kind is Format.JPEG else 20_000
        )
        xmp, exif, self._profile = (
            image.get(name) if image.get_typeof(name) else b"" for name in ("xmp-data", "exif-data", "icc-profile-data")
        )
        self.xmp = [xmp]
        if kind is Format.PNG:
            self.xmp, exif = png_blocks(file.reader())
            if len(cicp := png_header(file.head).cicp) == 2:
                self._encoding, self._profile = from_numbers(*cicp), None
        self.exif = read_exif(file.reader() if kind is Format.TIFF else exif, self.notes)
        if kind is Format.TIFF:
            tags = read_tiff_tags(file)
            self._alpha = tags.alpha
            self.notes += [CUT_SHORT] * tags.cut_short
        if kind is Format.TIFF and image.get_typeof("orientation"):
            self.exif = self.exif._replace(orientation=image.get("orientation"))
        self._describe(image)
        if math.prod(self.size) > limits.STREAM_ABOVE and self.exif.orientation <= 2:
            self.preview_pass = PreviewPass.WASTED

    def _load(self) -> Vips:
        reader = self.file.reader()
        self._sources.append(libvips.source(reader.read, reader.seek))
        settings: dict[str, object] = {"fail_on": "truncated" if self._strict else "none"}
        if self._kind is Format.TIFF:  # our own limits stand in for libtiff's, which refuse one large strip or tag
            settings = {"fail_on": "error" if self._strict else "none", "unlimited": True}
        loader = getattr(pyvips.Image, f"{self._kind.lower()}load_source")
        return loader(self._sources[-1], access="sequential", **settings)


def _region(image: Vips) -> tuple[Any, Vips]:
    return pyvips.Region.new(image), image


def _dtype(image: Vips) -> Any:
    return np.dtype({"uchar": np.uint8, "ushort": np.uint16, "float": np.float32}[image.format])
