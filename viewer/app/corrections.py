"""What the user says about pictures: flags for this run, and corrections that are remembered."""

import os

from viewer.core.panorama import Item, Overrides
from viewer.core.pose import Pose
from viewer.desktop.state import Correction, StateStore
from viewer.sources.layouts.choose import LAYOUTS


class Corrections:
    """Safe to use from any thread."""

    def __init__(self, state: StateStore) -> None:
        self._state = state
        self._flags: dict[Item, Overrides] = {}
        self._unstored: dict[Item, Correction] = {}  # they hold for this run

    def set_flags(self, item: Item, overrides: Overrides) -> None:
        self._flags[Item(item.path)] = overrides

    def of(self, item: Item) -> Correction:
        return self._unstored.get(item) or self._state.correction(item.path, item.scene)

    def correct(self, item: Item, correction: Correction) -> bool:
        """What the user does in the window replaces what they typed. Returns whether it will be remembered."""
        flags, before = self._flags.get(Item(item.path), Overrides()), self.of(item)
        if (correction.layout, correction.field) != (before.layout, before.field) or correction == Correction():
            flags = Overrides(pose=flags.pose, time=flags.time)
        if correction.pose != before.pose or correction == Correction():
            flags = flags._replace(pose=None)
        self.set_flags(item, flags)
        self._unstored[item] = correction
        if stored := self._state.set_correction(item.path, correction, item.scene) and os.path.exists(item.path):
            del self._unstored[item]
        return stored

    def overrides(self, item: Item) -> Overrides:
        flags, (pose, layout, field) = self._flags.get(Item(item.path), Overrides()), self.of(item)
        if flags._replace(pose=None, time=None) == Overrides() and (layout is None or layout in LAYOUTS):
            flags = flags._replace(layout=layout or "auto", haov=field)
        return flags._replace(pose=flags.pose or (Pose(*pose) if pose else None))
