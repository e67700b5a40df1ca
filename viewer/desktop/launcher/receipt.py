"""The record of what an installation changed, from which it is undone. Each change is recorded before it is made."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path

from viewer.core.errors import PanoramaError
from viewer.desktop.files import write_atomically

_VERSION = 1


@dataclass
class Receipt:
    """What one installation created and edited. It is stored as JSON."""

    created: list[str] = field(default_factory=list)  # folders or registry keys, parents first
    before: dict[str, str | None] = field(default_factory=dict)  # the text of each edited file; None if it was missing
    after: dict[str, str] = field(default_factory=dict)  # the text that we gave each of them

    @classmethod
    def load(cls, file: Path) -> "Receipt":
        """Read a receipt. A missing or damaged one counts as empty: what bears our name can be removed without it."""
        try:
            record = json.loads(file.read_bytes())
            if record["version"] > _VERSION:
                raise PanoramaError("The launcher was added by a newer Equiview: remove it with that one")
            return cls(created=list(record["created"]), before=dict(record["before"]), after=dict(record["after"]))
        except (FileNotFoundError, ValueError, KeyError, TypeError):
            return cls()

    def save(self, file: Path) -> None:
        write_atomically(file, json.dumps({"version": _VERSION, **asdict(self)}, indent=1).encode("ascii"))
