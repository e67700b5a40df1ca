"""Straightening a pane: it is drawn small between frames, and a worker then looks for the vertical in that."""

from collections.abc import Iterator

from viewer.app.messages import Message, Straightened
from viewer.app.pane import Pane
from viewer.app.tasks.task import Steps, Task, in_steps
from viewer.app.workers import Workers
from viewer.sources.job import Job


class Straighten(Task):
    """Finds the pose that levels a pane. Its job answers with `Straightened`."""

    label = "Straightening"

    def __init__(self, pane: Pane, workers: Workers) -> None:
        super().__init__([pane], workers)

    def _run(self) -> Steps:
        from viewer.export.straightening import draw_for_straightening, find_level_pose  # imports numpy

        (pane,) = self.panes
        panorama = pane.panorama.at(pane.time)
        assert pane.surface.source
        picture = yield from in_steps(draw_for_straightening(pane.surface.renderer, pane.surface.source, panorama))

        def find_pose(job: Job) -> Iterator[Message]:
            pose, text = find_level_pose(picture, panorama.pose)
            yield Straightened(pose, text.capitalize())

        self._workers.start(find_pose, self.job)
