"""Where the shaders and assets are."""

from pathlib import Path


def resource(folder: str, name: str) -> Path:
    """Return the path of a file in shaders/ or assets/.

    A wheel or a bundle holds those folders inside the package; a checkout holds them one level up.
    """
    package = Path(__file__).parent
    root = package if (package / folder).is_dir() else package.parent
    return root / folder / name


def sample() -> Path:
    """Return the path of the built-in panorama, which is shown when no file is given."""
    return resource("assets", "sample.jpg")
