import json
import os

import pytest

from viewer.core.errors import PanoramaError
from viewer.desktop.browser import open_link


@pytest.fixture
def browser(program, tmp_path):
    """A browser that notes its arguments, and stays open until the test is over."""
    gate = tmp_path / "gate"
    os.mkfifo(gate)
    held = os.open(gate, os.O_RDWR)
    source = f"gate = open({str(gate)!r}); open({str(tmp_path / 'seen')!r}, 'w').write(json.dumps(sys.argv[1:]))"
    yield program("browser", source + "; gate.read()")
    os.close(held)


def test_the_address_is_one_argument_and_is_not_waited_for(browser, tmp_path, monkeypatch, wait_for):
    monkeypatch.setenv("BROWSER", f"missing:{browser} --new-tab")
    open_link('https://tour.invalid/a b?x=%20&y=$(id);"é"#top')
    expected = ["--new-tab", "https://tour.invalid/a%20b?x=%20&y=$(id);%22%C3%A9%22#top"]
    assert json.loads(wait_for(tmp_path / "seen")) == expected


@pytest.mark.parametrize(
    "url",
    ["", "file:///a.jpg", "javascript:1", "--flag", "a.html", "http:a", "http://", "http://[", "ht\ntp://a.invalid"],
)
def test_only_web_links_open(browser, monkeypatch, url):
    monkeypatch.setenv("BROWSER", str(browser))
    with pytest.raises(PanoramaError, match=r"\AOnly http and https.*\Z"):
        open_link(url)


def test_says_when_there_is_no_browser(program):
    with pytest.raises(PanoramaError, match="No web browser"):
        open_link("https://tour.invalid/")
