import sys

import pytest

from viewer.desktop.folders import pictures_folder, state_folder

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Linux's folders")


def test_pictures_falls_back_on_home(home):
    assert pictures_folder() == home
    (home / "Pictures").mkdir()
    assert pictures_folder() == home / "Pictures"


def test_pictures_may_have_another_name(home):
    (home / "Bilder").mkdir()
    (home / ".config").mkdir()
    (home / ".config/user-dirs.dirs").write_text('XDG_PICTURES_DIR="$HOME/Bilder"\n')
    assert pictures_folder() == home / "Bilder"


def test_the_state_folder_is_not_created(home):
    assert state_folder() == home / ".local/state/equiview"
    assert not list(home.iterdir())
