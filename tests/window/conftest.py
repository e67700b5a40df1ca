import shutil
import sys

import pytest

if sys.platform != "linux":
    collect_ignore_glob = ["test_*.py"]


@pytest.fixture(scope="session")
def desk():
    from tests.support.desk import Desk

    if not shutil.which("Xvfb"):
        pytest.fail("these tests need Xvfb")
    desk = Desk()
    yield desk
    desk.close()


@pytest.fixture
def start(desk):
    from tests.support.desk import Viewer

    def start(*arguments, **more):
        return Viewer(desk, *arguments, *([] if more.pop("own_size", False) else ["--size=640x400"]), **more)

    return start
