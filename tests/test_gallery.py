import queue

import pytest
from PIL import Image

from tests.support import truth
from viewer.desktop.state import State
from viewer.fetcher import Fetcher
from viewer.gallery import Arrived, Failed, Gallery
from viewer.loader import Mailbox


@pytest.fixture
def gallery(tmp_path):
    """With a mailbox that hands over one letter at a time, so that a test can act between them."""
    mailbox, letters = Mailbox(), queue.Queue()
    mailbox.post = letters.put
    fetcher = Fetcher(mailbox, State(tmp_path / "state"), lambda: 16384)
    gallery = Gallery(mailbox, fetcher)

    def run_until(condition):
        while not condition():
            letters.get(timeout=30)()

    def next_news():
        run_until(lambda: gallery.news)
        return gallery.news.pop(0)

    gallery.next_news, gallery.run_until, gallery.fetcher = next_news, run_until, fetcher
    yield gallery
    gallery.close()


def large(path):
    return truth.save(Image.new("RGB", (6000, 3000), "teal"), path)


def test_a_failed_request_does_not_leave_the_picture_a_preview(gallery, tmp_path):
    gallery.open([large(tmp_path / "a.jpg")])
    assert not gallery.next_news().panorama.final
    gallery.open([tmp_path / "gone.jpg"])
    assert isinstance(gallery.next_news(), Failed)
    full = gallery.next_news()
    assert full.visit is None and full.panorama.picture.size == (6000, 3000)


def test_the_next_photo_is_fetched_ahead_but_never_stale(gallery, tmp_path, monkeypatch):
    from viewer.sources import photo

    paths = [truth.save(Image.new("RGB", (64, 32)), tmp_path / f"{name}.png") for name in "abc"]
    opened, real = [], photo.open_picture
    monkeypatch.setattr(photo, "open_picture", lambda path, job: opened.append(path.stem) or real(path, job))

    def arrive():
        news = gallery.next_news()
        gallery.run_until(lambda: not gallery.loader.busy and not gallery.fetcher.busy)
        return news

    gallery.open(paths)
    assert isinstance(arrive(), Arrived) and opened == ["a", "b"]
    gallery.step(1)
    assert arrive().panorama.item.path == paths[1] and opened == ["a", "b", "c"]
    truth.save(Image.new("RGB", (128, 64)), paths[2])
    gallery.step(1)
    assert arrive().panorama.size == (128, 64)


def test_a_step_waits_for_a_load_that_a_save_needs(gallery, tmp_path):
    gallery.open([large(tmp_path / "a.jpg"), large(tmp_path / "b.jpg")])
    gallery.next_news()
    gallery.must_finish = lambda: True
    gallery.step(1)
    full, following = gallery.next_news().panorama, gallery.next_news().panorama
    assert (full.item.path.stem, full.final, following.item.path.stem) == ("a", True, "b")
