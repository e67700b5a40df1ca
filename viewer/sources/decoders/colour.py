"""Converting Pillow images of any mode and ICC profile to opaque 8-bit sRGB."""

import io
import logging
from typing import Any

from PIL import Image

log = logging.getLogger(__name__)

BAD_PROFILE = "its colour profile can't be used; shown as sRGB"
_GREY_MODES = ("1", "L", "LA")
# A profile that leaves these colours alone is taken for sRGB: a red, a green, a blue, three greys and a tan.
_PROBES = bytes((200, 40, 40, 40, 200, 40, 40, 40, 200, 20, 20, 20, 64, 64, 64, 128, 128, 128, 230, 200, 120))


class ToSrgb:
    """Converts the strips of one picture to sRGB, on black. If its profile is unusable, it adds to `notes`."""

    def __init__(self, profile: bytes | None, notes: list[str]) -> None:
        self._profile = profile
        self._notes = notes
        self._transforms: dict[str, Any] = {}  # by Pillow's mode; None where the profile is not to be applied

    def __call__(self, image: Image.Image) -> Image.Image:
        alpha = None
        if image.mode.startswith("I;16"):  # `convert` would clip these, rather than scale them
            image = image.point(lambda value: value / 257).convert("L")
        if image.has_transparency_data:
            image = image.convert("LA" if image.mode in _GREY_MODES else "RGBA")
            alpha = image.getchannel("A")
        if image.mode != "CMYK":
            image = _in_mode(image, "L" if image.mode in _GREY_MODES else "RGB")
        if transform := self._transform_for(image.mode):
            image = transform.apply(image)
        image = _in_mode(image, "RGB")
        return Image.composite(image, Image.new("RGB", image.size), alpha) if alpha else image

    def changes_nothing(self) -> bool:
        """Return whether opaque RGB pixels are sRGB already, so that the caller can skip the conversion."""
        return self._transform_for("RGB") is None

    def _transform_for(self, mode: str) -> Any:
        if self._profile and mode not in self._transforms:
            self._transforms[mode] = self._build_transform(self._profile, mode)
        return self._transforms.get(mode)

    def _build_transform(self, profile: bytes, mode: str) -> Any:
        """Return the transform from the profile to sRGB, or None if it is unusable or would change nothing."""
        from PIL import ImageCms

        try:
            source = ImageCms.ImageCmsProfile(io.BytesIO(profile))
            transform = ImageCms.buildTransform(source, ImageCms.createProfile("sRGB"), mode, "RGB")
        except (OSError, ValueError, ImageCms.PyCMSError) as error:
            log.info("ignoring a colour profile, because Little CMS raised %r", error)
            self._notes.append(BAD_PROFILE)
            return None
        if mode == "RGB":
            # Most profiles are sRGB under one name or another, and converting a large photo takes a second.
            converted = transform.apply(Image.frombytes("RGB", (len(_PROBES) // 3, 1), _PROBES)).tobytes()
            if all(abs(before - after) <= 1 for before, after in zip(_PROBES, converted, strict=True)):
                return None
        return transform


def _in_mode(image: Image.Image, mode: str) -> Image.Image:
    """Convert an image, without the copy that `convert` makes of one that has the mode already."""
    return image if image.mode == mode else image.convert(mode)
