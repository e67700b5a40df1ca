"""The picture formats we open. Files are known by content; these names serve folders, dialogs and launchers."""

MIME_TYPES: dict[str, tuple[str, ...]] = {
    "image/jpeg": (".jpg", ".jpeg", ".jpe", ".jfif"),
    "image/png": (".png",),
    "image/webp": (".webp",),
    "image/avif": (".avif",),
    "image/tiff": (".tif", ".tiff"),
    "image/jxl": (".jxl",),
    "image/vnd.radiance": (".hdr",),
    "image/x-exr": (".exr",),
    "image/heif": (".heic", ".heif"),
}

EXTENSIONS = frozenset(extension for extensions in MIME_TYPES.values() for extension in extensions)
