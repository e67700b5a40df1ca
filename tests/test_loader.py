import queue
import threading

from viewer.core.panorama import Item
from viewer.loader import Loader, Mailbox
from viewer.sources.job import Job
from viewer.sources.listing import folder_of


def test_the_latest_request_wins_without_waiting_for_a_stuck_one():
    mailbox, woken, release, received = Mailbox(), queue.Queue(), threading.Event(), []
    mailbox.wake, loader, started = lambda: woken.put(None), Loader(mailbox), threading.Event()

    def stuck(job):
        started.set()
        release.wait()
        yield "old"

    loader.start(Job(), stuck, received.append)
    started.wait()
    loader.start(Job(), lambda job: iter(["new"]), received.append)
    for letter in range(4):
        woken.get(timeout=30)
        mailbox.deliver()
        if letter == 1:
            release.set()
    assert received == ["new"] and not loader.busy


def test_a_folder_is_in_natural_order(tmp_path):
    for name in ["b10.jpg", "B2.JPG", "a.png", "b2 copy.jpg", "notes.txt", "._a.jpg", "opened.dat"]:
        (tmp_path / name).touch()
    (tmp_path / "folder.jpg").mkdir()
    names = [item.path.name for item in folder_of(Item(tmp_path / "opened.dat"))]
    assert names == ["a.png", "B2.JPG", "b2 copy.jpg", "b10.jpg", "opened.dat"]
