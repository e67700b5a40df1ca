import pytest
from PIL import Image

from tests.support import looking, truth
from viewer.cli.main import main


@pytest.fixture(autouse=True)
def one_context(monkeypatch):
    monkeypatch.setattr("viewer.cli.batch._new_exporter", looking.exporter)


def compare(left, right, target, *flags):
    return main([str(left), str(right), "--compare", "--size=161x60", "-o", str(target), *flags])


@pytest.mark.parametrize("headings, turn", [((50, 20), 30), ((None, 20), 0), ((50, None), 0)])
def test_two_halves_under_the_left_ones_view(tmp_path, headings, turn):
    paths = [tmp_path / "a.jpg", tmp_path / "b.jpg"]
    for path, heading, pitch in zip(paths, headings, (15, -40), strict=True):
        truth.save(truth.sphere(), path, xmp=truth.xmp(PoseHeadingDegrees=heading, InitialViewPitchDegrees=pitch))
    assert compare(*paths, tmp_path / "{name}.png", "--yaw=10", "--hfov=70") == 0
    image = Image.open(tmp_path / "a.png")
    assert image.size == (161, 60)
    assert truth.error(image.crop((0, 0, 80, 60)), 10, 15, 0, 70) <= 3
    assert truth.error(image.crop((80, 0, 161, 60)), 10 + turn, 15, 0, 70) <= 3


def test_neither_input_is_overwritten(photo, tmp_path):
    other = truth.save(truth.sphere((64, 32)), tmp_path / "other.png")
    before = photo.read_bytes(), other.read_bytes()
    assert compare(photo, other, photo) == compare(photo, other, other) == 1
    assert (photo.read_bytes(), other.read_bytes()) == before


def test_the_input_that_fails_is_named(photo, tmp_path, capsys):
    for pair in (photo, tmp_path / "gone.jpg"), (tmp_path / "gone.jpg", photo):
        assert compare(*pair, tmp_path / "out.png") == 1
        assert capsys.readouterr().err == f"equiview: {tmp_path / 'gone.jpg'}: no such file\n"
    assert not (tmp_path / "out.png").exists()


@pytest.mark.parametrize("flags, centre", [([], (0, 128, 128)), (["--yaw=0"], (0, 0, 0))])
def test_a_narrow_picture_is_turned_into_view_unless_a_yaw_is_given(photo, tmp_path, flags, centre):
    behind = truth.xmp(
        FullPanoWidthPixels=512,
        FullPanoHeightPixels=256,
        CroppedAreaImageWidthPixels=64,
        CroppedAreaImageHeightPixels=32,
        CroppedAreaLeftPixels=440,
        CroppedAreaTopPixels=112,
    )
    narrow = truth.save(Image.new("RGB", (64, 32), "teal"), tmp_path / "narrow.jpg", xmp=behind)
    assert compare(photo, narrow, tmp_path / "out.png", *flags) == 0
    assert Image.open(tmp_path / "out.png").getpixel((120, 30)) == pytest.approx(centre, abs=3)
