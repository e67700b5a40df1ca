"""Where the shaders and assets are."""

from pathlib import Path


def resource(folder: str, name: str) -> Path:
    """A wheel or a bundle holds `folder` inside the package; a checkout holds it one level up."""
    package = Path(__file__).parent
    root = package if (package / folder).is_dir() else package.parent
    return root / folder / name


def sample() -> Path:
    return resource("assets", "sample.jpg")
