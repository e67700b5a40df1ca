"""The made files against ExifTool, which shows that their layout is the makers', and seeded damage to them."""

import json
import shutil
import subprocess
import sys
import warnings

import numpy as np
import pytest

import viewer
from tests.support import shaky, truth
from tests.support.bugs import logged_bugs

needs_exiftool = pytest.mark.skipif(not shutil.which("exiftool"), reason="ExifTool is not installed")


def exiftool(path, *names):
    """The numbers of each occurrence of a tag, which ExifTool's releases may know by different names."""
    command = ["exiftool", "-ee", "-u", "-n", "-a", "-b", "-j", "-G3:4", path]
    (found,) = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    return [np.array(str(value).split(), float) for name, value in found.items() if name.endswith(names)]


def second(path, write):
    return write(shaky.clip(path, seconds=1), seconds=1)


@needs_exiftool
def test_exiftool_reads_the_made_camm_gyro(tmp_path):
    """It passes over CAMM's orientations, in real files too."""
    _, forces, rates = shaky.inertial(shaky.shaken, 1, shaky.ASKEW)
    path = second(tmp_path / "a.mp4", shaky.camm_gyro)
    assert exiftool(path, "AngularVelocity")[-1] == pytest.approx(rates[-1], abs=1e-4)
    assert exiftool(path, "Acceleration")[-1] == pytest.approx(9.81 * forces[-1], abs=1e-4)


@needs_exiftool
def test_exiftool_reads_the_made_gopro_files(tmp_path):
    path = shaky.gopro(shaky.clip(tmp_path / "a.mp4", shaky.still, 1), shaky.still, 1)
    for names in (("CameraOrientation", "CORI"), ("ImageOrientation", "IORI")):
        assert exiftool(path, *names)[0] == pytest.approx([1, 0, 0, 0] * 30, abs=1e-4)
    assert exiftool(path, "GravityVector", "GRAV")[0].shape == (90,)
    photo = shaky.gopro_photo(tmp_path / "a.jpg", truth.sphere((64, 32)), (0.6, 0.8, 0))
    assert exiftool(photo, "GravityVector", "GRAV")[0] == pytest.approx([0.6, 0.8, 0])


@needs_exiftool
@pytest.mark.parametrize("raw", [True, False])
def test_exiftool_reads_the_made_insta360_trailer(tmp_path, raw):
    seconds = 1.003  # it tells the two kinds of sample apart by which size divides the record's
    _, forces, _ = shaky.inertial(shaky.shaken, seconds, shaky.X3, rate=1000 if raw else 500)
    path = shaky.insta360(shaky.clip(tmp_path / "a.insv", seconds=1), seconds=seconds, raw=raw)
    read = exiftool(path, "Accelerometer")
    assert np.array(read) == pytest.approx(forces, abs=0.03)  # it takes a raw step for 1/1000 g, which is 1/1024


def spoiled(data, start, seed):
    """Damage that falls on the motion data, and on the boxes that describe it."""
    random, data = np.random.default_rng(seed), bytearray(data)
    first = max(start, len(data) - 400) if seed % 2 else start
    for at in random.integers(first, len(data) - 4, random.integers(1, 12)):
        data[at : at + 4] = [b"\xff" * 4, b"\x7f" + random.bytes(3), random.bytes(4), bytes(4)][random.integers(4)]
    return data


@pytest.mark.parametrize("write", [shaky.camm, shaky.camm_gyro, shaky.gopro, shaky.insta360, shaky.theta, shaky.dji])
def test_seeded_damage_to_motion_data_costs_only_the_data(tmp_path, write):
    path = tmp_path / "a.mp4"
    plain = shaky.clip(path, seconds=1).read_bytes()
    whole = second(path, write).read_bytes()
    # The bytes that were added: a trailer, user data at the index's end, or samples before the index and a track in it.
    index = plain.rindex(b"moov") - 4
    samples_end = whole.rindex(b"moov") - 4
    for seed in range(4):
        if samples_end > index and seed % 3:
            data = spoiled(whole[:samples_end], index + 8, seed) + whole[samples_end:]
        else:
            data = spoiled(whole, samples_end + len(plain) - index + 8, seed)
        path.write_bytes(data)
        with logged_bugs() as bugs, warnings.catch_warnings():
            warnings.simplefilter("error", RuntimeWarning)
            try:
                panorama = viewer.load(path)
            except viewer.PanoramaError as error:  # FFmpeg refuses an index in which any track's boxes are broken
                assert "too damaged" in str(error) and samples_end > index and seed % 3 == 0
                continue
        assert bugs == [] and panorama.picture
        # It is never more tilted than it was, which is by up to 21°.
        assert shaky.tilts(shaky.shown(panorama, shaky.shaken, 1)).max() < 22, seed


def test_seeded_damage_to_a_photos_gravity_costs_only_that(tmp_path):
    path = shaky.gopro_photo(tmp_path / "a.jpg", truth.sphere((64, 32)), (0.6, 0.8, 0))
    whole = path.read_bytes()
    start = whole.index(b"DEVC")
    end = whole.index(b"\xff\xdb")
    for seed in range(24):
        path.write_bytes(spoiled(whole[:end], start, seed) + whole[end:])
        assert np.isfinite(viewer.info(path)["pose"]).all()


def test_a_video_without_motion_data_needs_no_numpy_to_be_checked(tmp_path):
    code = "import sys, viewer; viewer.info(sys.argv[1]); assert 'viewer.core.steady' not in sys.modules"
    subprocess.run([sys.executable, "-c", code, shaky.clip(tmp_path / "a.mp4", seconds=1)], check=True)
