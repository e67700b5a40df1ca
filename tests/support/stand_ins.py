"""A session with no window, GL or threads. A test chooses which job or upload takes the next step."""

import math
import threading

from viewer.app.browser import Browser
from viewer.app.corrections import Corrections
from viewer.app.loader import Loader
from viewer.app.prefetch import Prefetcher
from viewer.app.session import Session
from viewer.app.workers import Lane, messages_of
from viewer.core.errors import OutOfVideoMemory
from viewer.core.pixels import Pixels
from viewer.core.tiles import Pyramid, Tile
from viewer.desktop.state import StateStore
from viewer.sources.job import Job
from viewer.ui.status import PanelState


class StandInSurface:
    """Stands in for a surface. It remembers its picture, and draws it as the colour of its first pixel."""

    def __init__(self, app):
        self.app = app
        self.picture = None
        self.released = False
        self.arriving = False
        self.has_upgrade = False
        self.idle = True

    def upload(self, picture):
        yield True
        too_large = isinstance(picture, Pixels) and picture.memory > self.app.largest_texture_bytes
        if self.app.out_of_memory or too_large:
            raise OutOfVideoMemory("the graphics driver is out of memory")
        self.picture = picture

    def capture(self, spec, image):
        yield 0.5
        assert not self.released
        pixels = self.picture.read(Tile(0, 0, 0, 0)) if isinstance(self.picture, Pyramid) else self.picture
        image.paste(tuple(pixels.data[:3]), (0, 0, *image.size))

    def fade_from(self, other, seconds, now):
        assert not other.released

    def release(self):
        self.released = True


class HeadlessApp:
    """The real session, browser, loader and prefetcher. It stands in for the workers itself, and runs jobs by hand."""

    def __init__(self, folder):
        self.running = []  # each job, with the messages that it has yet to send
        self.surfaces = []
        self.out_of_memory = False  # whether every upload fails
        self.largest_texture_bytes = math.inf  # larger pictures can be uploaded only as tiles
        self.first_picture = threading.Event()
        self.first_picture.set()
        self.corrections = Corrections(StateStore(folder / "state"))
        loader = Loader(self, self.corrections, lambda: 16384)
        self.prefetcher = Prefetcher(loader, self)
        self.browser = Browser(loader, self.prefetcher)
        self.session = Session(self.browser, loader, self.prefetcher, self, PanelState(lambda: 0.0), self.new_surface)
        self.session.stage.resize((16, 8))

    def new_surface(self):
        self.surfaces.append(StandInSurface(self))
        return self.surfaces[-1]

    def start(self, work, job=None, lane=Lane.OTHER):
        job = job or Job()
        self.running.append((job, messages_of(work, job)))
        return job

    def deliver(self, which=0):
        """Run one of the jobs as far as its next message, and hand that to the session."""
        if not self.running:
            return
        index = which % len(self.running)
        job, messages = self.running[index]
        message = next(messages, None)
        if message is None:
            del self.running[index]
        elif not job.cancelled:
            self.session.handle(job, message)

    def work(self):
        """Let the session take one step of each upload and task, and return whether it has more."""
        return self.session.work(0.0, -math.inf)

    def run(self, until=lambda: False):
        """Work and deliver by turns, until a condition holds or there is nothing left to do."""
        while not until() and (self.work() or self.running):
            if not until():
                self.deliver()

    @property
    def shown(self):
        """The name of the file on show, without its suffix."""
        return self.session.pane and self.session.pane.panorama.item.path.stem

    @property
    def notes(self):
        """The texts that the window shows."""
        return [toast.note.text for toast in self.session.panels.toasts]
