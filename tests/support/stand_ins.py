"""A session with no window, GL or threads. A test chooses which worker or upload takes the next step."""

import math
import threading

from viewer.app.browser import Browser
from viewer.app.corrections import Corrections
from viewer.app.loader import Loader
from viewer.app.session import Session
from viewer.app.workers import Lane, answers
from viewer.core.errors import PanoramaError
from viewer.desktop.state import StateStore
from viewer.sources.job import Job
from viewer.ui.status import Panels


class StandInSurface:
    """Remembers its picture, and draws it as its first pixel's colour."""

    settling = False

    def __init__(self, rehearsal):
        self.rehearsal, self.picture, self.released = rehearsal, None, False

    def upload(self, picture):
        yield True
        if self.rehearsal.out_of_memory:
            raise PanoramaError("the graphics driver is out of memory")
        self.picture = picture

    def capture(self, spec, image):
        yield 0.5
        assert not self.released
        image.paste(tuple(self.picture.data[:3]), (0, 0, *image.size))

    def fade_from(self, other, seconds, now):
        assert not other.released

    def release(self):
        self.released = True


class Rehearsal:
    def __init__(self, folder):
        self.running, self.surfaces, self.out_of_memory = [], [], False
        self.first_picture = threading.Event()
        self.first_picture.set()
        self.corrections = Corrections(StateStore(folder / "state"))
        loader = Loader(self, self.corrections, lambda: 16384)
        self.browser = Browser(loader)
        self.session = Session(self.browser, loader, self, Panels(lambda: 0.0), self.new_surface)
        self.session.stage.resize((16, 8))

    def new_surface(self):
        self.surfaces.append(StandInSurface(self))
        return self.surfaces[-1]

    def start(self, work, job=None, lane=Lane.OTHER):
        job = job or Job()
        self.running.append((job, answers(work, job)))
        return job

    def deliver(self, which=0):
        """The next message of one of the workers."""
        if self.running:
            job, messages = entry = self.running[which % len(self.running)]
            if (message := next(messages, None)) is None:
                self.running.remove(entry)
            elif not job.cancelled:
                self.session.handle(job, message)

    def work(self):
        return self.session.work(0.0, -math.inf)

    def run(self, until=lambda: False):
        while not until() and (self.work() or self.running):
            if not until():
                self.deliver()

    @property
    def shown(self):
        return self.session.pane and self.session.pane.panorama.item.path.stem
