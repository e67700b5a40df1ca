"""Writing a file so that no reader, and no crash, ever sees half of it."""

import contextlib
import os
import stat
from pathlib import Path


def write_atomically(path: Path, content: bytes) -> None:
    """Replace or create `path`, keeping its permissions. A link, as people keep to their dotfiles, stays a link."""
    target = Path(os.path.realpath(path))
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".{target.name}.{os.urandom(6).hex()}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        with contextlib.suppress(FileNotFoundError):
            draft.chmod(stat.S_IMODE(target.stat().st_mode))
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
