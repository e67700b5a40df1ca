"""The decoders for huge, 16-bit and float pictures, which use libvips.

A libvips image is only a recipe. Nothing is decoded until its pixels are fetched, so that is where damage shows. Every
fetch therefore runs inside `VipsDecoder._tolerating_damage`.
"""

import logging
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
from viewer.core.panorama import Light
from viewer.core.pixels import Box, Pixels
from viewer.sources import limits
from viewer.sources.damage import DamagedFile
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
from viewer.sources.pixels.linear import Array

log = logging.getLogger(__name__)

VipsImage = Any
_Result = TypeVar("_Result")

# These are keyed by libvips' names for the types of samples.
_NUMPY_TYPES = {"uchar": np.uint8, "ushort": np.uint16, "float": np.float32}
_RARE_INTEGER_WHITES = {"char": 127, "short": 32767, "int": 2**31 - 1, "uint": 2**32 - 1}
_OPAQUE_ALPHAS = {"uchar": 255, "ushort": 65535, "float": 1}

_PILLOW_MODES = {1: "L", 3: "RGB", 4: "CMYK"}  # by the number of channels
_MEASURED_WIDTH = 256  # pixels across the small picture from which the exposure is found
_HIGHEST_PEAK_ESTIMATE = 1e20  # well below linear.BRIGHTEST, which stands for infinity and is given no room


class VipsDecoder(Decoder):
    """Turns stored samples upright, and into sRGB bytes or linear light.

    A subclass supplies the samples by `_load`. Its constructor sets the metadata, and then calls `_describe`.
    """

    def __init__(self, file: InputFile, job: Job) -> None:
        super().__init__(file, job)
        self._strict = True  # until damage is met
        self._is_float = False
        self._extra_channel_is_alpha = True
        self._profile: bytes | None = None
        self._encoding: Encoding | None = None  # where there is no profile, and the colours are not sRGB's
        self._held: VipsImage = None  # the decoded picture, in memory or in a scratch file
        self._callbacks = libvips.Callbacks()

    @abstractmethod
    def _load(self) -> VipsImage:
        """Return the samples as they are stored. A streamed image can be read only once, so each pass calls this."""

    def _describe(self, image: VipsImage) -> None:
        """Set the size and the depth from the stored image, and replace primaries that are impossible."""
        if image.format in ("complex", "dpcomplex"):
            raise DamagedFile("damaged or unsupported file (its samples are complex numbers)")
        self.size = self.exif.upright_size((image.width, image.height))
        if self._encoding and self._encoding.primaries != SRGB:
            try:
                to_srgb(self._encoding.primaries)
            except ValueError:
                self._encoding = self._encoding._replace(primaries=SRGB)
                self.notes.append("its primaries make no sense; shown as sRGB")
        converted_to_bytes = image.interpretation in ("cmyk", "lab", "labs")
        self.deep = (image.format != "uchar" or self._encoding is not None) and not converted_to_bytes
        self._is_float = self.deep and image.format in ("float", "double")

    def preview(self) -> Pixels:
        return self._to_pixels(self._shrunk(self.shrink()))

    def strips(self, box: Box, rows: int) -> Iterator[Pixels]:
        opened: tuple[VipsImage, Any] | None = None  # the upright image, and the region through which it is fetched

        def fetch(strip: Box) -> Array:
            nonlocal opened
            image, region = opened or self._open_region()
            opened = None  # if this fetch fails, the region is unusable, and the next attempt opens another
            samples = np.empty((strip.height, strip.width, image.bands), _numpy_type(image))
            is_streamed = self._held is None
            rows_per_fetch = max(1, libvips.FETCH_BYTES // samples[0].nbytes) if is_streamed else rows
            for part in strip.strips(rows_per_fetch):
                top = part.y - strip.y
                samples[top : top + part.height].reshape(-1)[:] = np.frombuffer(region.fetch(*part), samples.dtype)
            opened = image, region
            self.file.check()
            return samples

        for strip in box.strips(rows):
            yield self._to_pixels(self._tolerating_damage(partial(fetch, strip)))

    def _open_region(self) -> tuple[VipsImage, Any]:
        image = self._upright()
        return image, pyvips.Region.new(image)

    def _measure(self) -> Light:
        if self._encoding and self._encoding.hdr:
            return Light(hdr=True)  # it was graded for a display, so its exposure is right as it is
        if not self._is_float:
            return Light()
        shrink = max(1, self.size[0] // _MEASURED_WIDTH)
        small = self._to_light(self._shrunk(shrink))
        measured = linear.measure(small)
        # A small pixel is a mean over a square of twice `shrink` a side, which bounds how bright any full pixel can be.
        highest_possible = min(4 * shrink**2 * float(small.max()), _HIGHEST_PEAK_ESTIMATE)
        if linear.with_headroom(measured, highest_possible) == measured:
            return measured  # no pixel can need more room, which saves looking at them all
        peak = self._tolerating_damage(lambda: self._with_progress(self._upright()).max())
        return linear.with_headroom(measured, peak)

    def _to_light(self, samples: Array) -> Array:
        """Convert samples to linear floats with sRGB's primaries. 16-bit sRGB stays as it is, for a quicker lookup."""
        if self._encoding:
            return light.decoded(samples, self._encoding)
        if self._profile and self._is_float:
            try:
                return light.profiled(samples, self._profile)
            except DamagedFile:
                self._profile = None
                self.notes.append(BAD_PROFILE)
        return samples

    @cached_property
    def _to_srgb(self) -> ToSrgb:
        return ToSrgb(self._profile, self.notes)

    def _tolerating_damage(self, fetch: Callable[[], _Result]) -> _Result:
        """Run a function that fetches pixels. If the strict decoder fails, add a note and run it again leniently."""
        while True:
            try:
                result = fetch()
            except pyvips.Error as error:
                self._callbacks.check()
                self.job.check()
                self.file.check()
                if not self._strict:
                    raise DamagedFile(f"damaged ({libvips.reason(error)})") from None
                log.info("%s: decoding again leniently, because of: %s", self.file.path.name, libvips.reason(error))
                self._strict = False
                self.notes.append(CUT_SHORT)
            else:
                self._callbacks.check()
                return result

    def _shrunk(self, shrink: int) -> Array:
        """Return the samples of the whole upright picture, with its sides divided by `shrink` and rounded up."""

        def fetch() -> Array:
            image = self._upright()
            if shrink > 1:
                across, down = (math.ceil(side / shrink) / side for side in self.size)
                image = image.resize(across, vscale=down, kernel="linear").cast(image.format)
            data = self._with_progress(image).write_to_memory()
            return np.frombuffer(data, _numpy_type(image)).reshape(image.height, image.width, image.bands)

        return self._tolerating_damage(fetch)

    def _with_progress(self, image: VipsImage) -> VipsImage:
        """Return a copy of an image that reports to the job while it is computed, and stops if that is cancelled."""

        def on_progress(running: VipsImage, progress: Any) -> None:
            if self.job.cancelled:
                running.set_kill(True)
            else:
                self.job.report(progress.percent / 100)

        libvips.use_threads()
        image = image.copy()
        image.set_progress(True)
        image.signal_connect("eval", self._callbacks.guarded(on_progress, on_error=None))
        return image

    def _upright(self) -> VipsImage:
        """Return the upright picture. One that fits in memory is decoded once; a larger one afresh for each pass."""
        image = self._held
        if image is None:
            image = self._normalised(self._load())
            if math.prod(self.size) <= limits.STREAM_ABOVE:
                image = self._held = self._with_progress(image).copy_memory()
            elif not self.exif.keeps_row_order:
                image = self._held = self._copied_to_scratch(image)
        image = image.copy()
        image.set_type(pyvips.GValue.gint_type, "orientation", self.exif.orientation)
        return image.autorot()

    def _copied_to_scratch(self, image: VipsImage) -> VipsImage:
        """Decode an image into a scratch file, so that its rows can be read in any order.

        libvips could do that itself, but its temporary files can outlive a killed process.
        """
        row_bytes = image.width * image.bands * _numpy_type(image).itemsize
        with writing_scratch(), scratch_file(row_bytes * image.height) as file:
            region = pyvips.Region.new(image)
            for y in range(image.height):
                self.job.progress(y / image.height)
                file.write(region.fetch(0, y, image.width, 1))
            file.flush()
            data = mmap.mmap(file.fileno(), 0)
        return pyvips.Image.new_from_memory(data, image.width, image.height, image.bands, image.format)

    def _normalised(self, image: VipsImage) -> VipsImage:
        """Reduce an image to grey, RGB or CMYK with no alpha, in bytes or, if it is deep, 16 bits or finite floats."""
        if image.coding != "none" or image.interpretation in ("lab", "labs"):
            image = image.colourspace("srgb")
            self._profile = None
        channels = _colour_channels(image)
        if image.format in _RARE_INTEGER_WHITES:
            image = (image * (65535 / _RARE_INTEGER_WHITES[image.format])).cast("ushort")
        if not self.deep and image.format != "uchar":
            image = (image >> 8).cast("uchar")
        if self._is_float:
            image = image.cast("float")
            finite = (image < linear.BRIGHTEST).ifthenelse(image, linear.BRIGHTEST)
            image = (image > 0).ifthenelse(finite, 0)  # NaN fails the comparison, and becomes black too
        colour = image.extract_band(0, n=channels)
        if self._profile and image.format == "ushort":
            colour = self._with_profile_applied(colour)
        if image.bands == channels or not self._extra_channel_is_alpha:
            return colour
        alpha = image[channels] / _OPAQUE_ALPHAS[image.format]
        alpha = (alpha < 1).ifthenelse(alpha, 1)
        if channels == 4:  # in CMYK, black is all ink
            return (255 - (255 - colour) * alpha).cast("uchar")
        rounding = 0 if self._is_float else 0.5
        return (colour * alpha + rounding).cast(image.format)

    def _with_profile_applied(self, image: VipsImage) -> VipsImage:
        """Convert 16-bit grey or RGB from the file's ICC profile to sRGB, or add a note if that can't be done."""
        image = image.copy(interpretation="rgb16" if image.bands == 3 else "grey16")
        image.set_type(pyvips.GValue.blob_type, "icc-profile-data", self._profile)
        try:
            return image.icc_transform("srgb", embedded=True, depth=16)
        except pyvips.Error:
            self.notes.append(BAD_PROFILE)
            return image

    def _to_pixels(self, samples: Array) -> Pixels:
        """Convert normalised samples to what the GPU is given."""
        height, width, channels = samples.shape
        if self.deep:
            return linear.half_floats(self._to_light(samples), self.light.bias)
        if channels == 3 and not self._profile:  # the usual case, which needs no copy
            return Pixels((width, height), memoryview(samples).cast("B"))
        image = Image.frombytes(_PILLOW_MODES[channels], (width, height), samples)
        return Pixels(image.size, memoryview(self._to_srgb(image).tobytes()))


class StreamDecoder(VipsDecoder):
    """Reads a JPEG, PNG, WebP or TIFF file from top to bottom, so that a huge one is never held in memory."""

    def __init__(self, file: InputFile, kind: Format, job: Job) -> None:
        super().__init__(file, job)
        self._kind = kind
        self._sources: list[Any] = []  # they must outlive their images
        image = self._read_header()
        size = image.width, image.height
        limits.check_size(size, limits.MAX_STREAMED_PIXELS)
        pixels_per_byte = limits.JPEG_PIXELS_PER_BYTE if kind is Format.JPEG else limits.ANY_PIXELS_PER_BYTE
        limits.check_plausible(size, file.length, pixels_per_byte)
        self._read_metadata(image)
        self._describe(image)
        if math.prod(self.size) > limits.STREAM_ABOVE and self.exif.keeps_row_order:
            self.preview_pass = PreviewPass.WASTED

    def _read_header(self) -> VipsImage:
        """Open the file strictly if that works, and else leniently."""
        while True:
            try:
                return self._load()
            except pyvips.Error as error:
                if not self._strict:
                    raise DamagedFile(f"damaged or unsupported {self._kind} file ({libvips.reason(error)})") from None
                self._strict = False
            finally:
                self._callbacks.check()

    def _read_metadata(self, image: VipsImage) -> None:
        self._profile = _metadata_block(image, "icc-profile-data")
        self.xmp = [_metadata_block(image, "xmp-data")]
        if self._kind is Format.PNG:
            self.xmp, exif_block = png_blocks(self.file.reader())
            self.exif = read_exif(exif_block, self.notes)
            cicp = png_header(self.file.head).cicp
            if len(cicp) == 2:  # by the specification, it beats a profile
                self._encoding = from_numbers(*cicp)
                self._profile = None
        elif self._kind is Format.TIFF:
            self.exif = read_exif(self.file.reader(), self.notes)
            if image.get_typeof("orientation"):
                self.exif = self.exif._replace(orientation=image.get("orientation"))
            tags = read_tiff_tags(self.file)
            self._extra_channel_is_alpha = tags.extra_channel_is_alpha
            if tags.cut_short:
                self.notes.append(CUT_SHORT)
        else:
            self.exif = read_exif(_metadata_block(image, "exif-data"), self.notes)

    def _load(self) -> VipsImage:
        reader = self.file.reader()
        source = self._callbacks.source(reader.read, reader.seek)
        self._sources.append(source)
        settings: dict[str, object] = {"fail_on": "truncated" if self._strict else "none"}
        if self._kind is Format.TIFF:  # our own limits stand in for libtiff's, which refuse one large strip or tag
            settings = {"fail_on": "error" if self._strict else "none", "unlimited": True}
        loader = getattr(pyvips.Image, f"{self._kind.lower()}load_source")
        return loader(source, access="sequential", **settings)


def image_from_array(samples: Array) -> VipsImage:
    """Wrap a contiguous array of uint8, uint16 or float32, of two or three dimensions, without copying it."""
    height, width = samples.shape[:2]
    sample_type = next(name for name, numpy_type in _NUMPY_TYPES.items() if samples.dtype == numpy_type)
    return pyvips.Image.new_from_memory(samples.data, width, height, samples.size // (width * height), sample_type)


def _metadata_block(image: VipsImage, name: str) -> bytes:
    """Return one of the blocks that libvips found in the file. It is empty if there was none."""
    return bytes(image.get(name)) if image.get_typeof(name) else b""


def _colour_channels(image: VipsImage) -> int:
    if image.interpretation == "cmyk":
        return 4
    return 3 if image.bands >= 3 else 1


def _numpy_type(image: VipsImage) -> Any:
    return np.dtype(_NUMPY_TYPES[image.format])
