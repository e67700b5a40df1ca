import json
import logging
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

import viewer
from tests.support import truth
from viewer.cli.main import main
from viewer.core.errors import explain

SPHERE = truth.sphere((360, 180))


def seen(panorama, *view):
    return viewer.render(panorama, viewer.View(*view), (64, 48))


@pytest.mark.parametrize(
    "picture",
    [
        SPHERE,
        np.asfortranarray(SPHERE),
        np.dstack([SPHERE, np.full((180, 360), 255, np.uint8)]),
        SPHERE.astype(np.uint16) * 257,
        (SPHERE.astype(np.uint16) * 257).astype(">u2"),
        Image.fromarray(SPHERE),
        Image.fromarray(SPHERE).convert("RGBA"),
        Image.fromarray(SPHERE).convert("CMYK"),
    ],
    ids=["bytes", "by columns", "alpha", "16 bits", "big-endian", "RGB", "RGBA", "CMYK"],
)
def test_a_picture_in_memory(picture):
    assert truth.error(seen(viewer.load(picture), 40, -20), 40, -20) <= 2


@pytest.mark.parametrize("mode", ["L", "LA", "P", "I;16", "I", "array"])
def test_grey(mode):
    grey = np.full((8, 16), 102, np.uint8)
    picture = Image.fromarray(grey.astype(np.uint16) * 257 if mode[0] == "I" else grey)
    panorama = viewer.load(grey if mode == "array" else picture.convert(mode), layout="equirectangular")
    assert abs(np.asarray(seen(panorama)) - 102.0).max() <= 1


@pytest.mark.parametrize("kind", [np.float16, np.float32, np.float64])
def test_floats_are_light_as_in_an_hdr_file(tmp_path, kind):
    import OpenEXR

    light = (40 * truth.linear(SPHERE)).astype(kind)
    light[0, :2, 0] = np.nan, -1
    OpenEXR.File({}, {"RGB": light.astype(np.float32)}).write(str(tmp_path / "a.exr"))
    image = seen(viewer.load(light))
    assert truth.psnr(image, seen(viewer.load(tmp_path / "a.exr"))) > 50 and 60 < np.mean(image) < 200


def test_an_image_brings_its_tags(tmp_path):
    (exif := Image.Exif())[274] = 3
    tilted = truth.sphere(turn=truth.gpano_turn(20, 0))[::-1, ::-1]
    path = truth.save(tilted, tmp_path / "a.jpg", exif=exif, xmp=truth.xmp(PosePitchDegrees=20))
    assert truth.error(seen(viewer.load(Image.open(path))), 0, 0) <= 3


def test_a_later_change_to_the_array_changes_nothing():
    panorama = viewer.load(array := SPHERE.copy())
    array[:] = 0
    assert truth.error(seen(panorama), 0, 0) <= 2


def test_keywords_overrule_as_flags_do(photo, capsys):
    flags = ["--layout=cylindrical", "--haov=200", "--vaov=50", "--voffset=5", "--pose=3,-4"]
    keywords = {"layout": "cylindrical", "haov": 200, "vaov": 50, "voffset": 5, "pose": (3, -4)}
    assert main([str(photo), "--info", *flags]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert viewer.info(photo, **keywords) == printed and printed["haov"] == 200
    assert viewer.info(SPHERE, **keywords)["pose"] == [3, -4]
    tilted = truth.sphere(turn=truth.gpano_turn(20, -10))
    assert truth.error(seen(viewer.load(tilted, pose=np.array([20, -10]))), 0, 0) <= 2


def test_a_scene(photo, tmp_path):
    scenes = {"a": {"panorama": photo.name}, "b": {"panorama": photo.name, "yaw": 70}}
    (tour := tmp_path / "tour.json").write_text(json.dumps({"default": {"firstScene": "a"}, "scenes": scenes}))
    assert truth.error(viewer.render(viewer.load(tour, scene="b"), size=(64, 48)), 70, 0) <= 2
    with pytest.raises(viewer.PanoramaError, match="scene"):
        viewer.info(tour, scene="c")


@pytest.mark.parametrize(
    "keywords",
    [{"layout": "round"}, {"haov": 400}, {"vaov": float("nan")}, {"pose": "up"}, {"pose": 3}, {"pose": (1, np.inf)},
     {"time": -1}, {"scene": "a"}, {"steady": "on"}, {"steady": True}],
)  # fmt: skip
def test_an_impossible_keyword(keywords):
    with pytest.raises(ValueError, match=next(iter(keywords))):
        viewer.load(SPHERE, **keywords)


def test_what_is_no_picture(photo):
    for array in SPHERE.astype(int), SPHERE[0, 0], SPHERE[:0], np.moveaxis(SPHERE, -1, 0):
        with pytest.raises(ValueError, match="array"):
            viewer.load(array)
    with pytest.raises(TypeError, match="list"):
        viewer.load([1, 2])
    with pytest.raises(viewer.PanoramaError):
        viewer.load(SPHERE[:, :7], layout="cube")
    photo.write_bytes(photo.read_bytes()[:2000])
    with pytest.raises(viewer.PanoramaError, match="can't be read"):
        viewer.load(Image.open(photo))


def test_render_works_from_any_thread_after_the_first_one_has_ended(photo):
    """Windows destroys a context's hidden window with the thread that made it. A new process has no context yet."""
    code = """
import sys, threading, time, viewer
from concurrent.futures import ThreadPoolExecutor

def save_view(yaw):
    panorama = viewer.load(sys.argv[1])  # a new one, so that it must be uploaded
    viewer.render(panorama, viewer.View(yaw), (64, 48)).save(f"{sys.argv[1]}.{yaw}.png")

first = threading.Thread(target=save_view, args=[0])
first.start()
first.join()
time.sleep(0.5)  # join returns a little before the system ends the thread
save_view(20)
with ThreadPoolExecutor(4) as pool:
    list(pool.map(save_view, range(40, 180, 20)))
"""
    errors = photo.with_name("errors.txt")
    with errors.open("wb") as file:  # not a pipe, which Wine's desktop process could inherit and hold open
        result = subprocess.run([sys.executable, "-c", code, photo], stderr=file, timeout=90)
    assert result.returncode == 0 and b"Traceback" not in errors.read_bytes(), errors.read_text(errors="replace")
    for yaw in range(0, 180, 20):
        assert truth.error(Image.open(f"{photo}.{yaw}.png"), yaw, 0) <= 2


def test_show_logs_a_bug_and_leaves_the_programs_logging_as_it_was(monkeypatch, own_folders):
    monkeypatch.setattr("viewer.app.launch.launch", lambda paths, options: explain(KeyError("made on purpose")))
    handlers = list(logging.getLogger("viewer").handlers)
    viewer.show()
    (error_log,) = own_folders.rglob("errors.log")
    assert "made on purpose" in error_log.read_text() and logging.getLogger("viewer").handlers == handlers
