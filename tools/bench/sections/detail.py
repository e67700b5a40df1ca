"""From launch to the finished picture, at the sizes that cameras make, against Pannellum's first picture."""

from pathlib import Path

from bench import pannellum, photos, watch
from bench.harness import Harness, Results
from bench.program import MEGABYTE
from bench.reference import HFOV
from bench.report import at_most, section

# Each camera's width, its file's megabytes, and the target for our time as a share of Pannellum's.
CAMERAS = ((6720, 9, 0.8), (11904, 25, 0.7))


def _ours(harness: Harness, path: Path) -> Results:
    decode = photos.seconds_to_decode(path)
    with harness.window(path) as program:
        first = watch.first_picture(program, harness.opening_view.is_on)
        fine = watch.settle(program).last_change - program.started
        return {"decode": decode, "first": first, "fine": fine, "memory": program.memory()}


def _column(harness: Harness, width: int, megabytes: float, target: float) -> list[str]:
    """Measure both viewers on one camera's photo, and return its column of the table."""
    path = photos.make_camera_photo(harness.photo, harness.new_folder() / "camera.jpg", width, megabytes * MEGABYTE)
    with pannellum.serve({"panorama": path.name, "yaw": 0, "pitch": 0, "hfov": HFOV}, path.parent) as page:

        def peer() -> Results:
            with page.launch(harness.screen, harness.variables) as program:
                first = watch.first_picture(program, harness.opening_view.is_on)
                watch.settle(program)
                return {"first": first, "memory": program.memory()}

        # A warm-up, because each size has shaders of its own to compile.
        _ours(harness, path)
        peer()
        ours, theirs = harness.medians(lambda: _ours(harness, path), peer)
    ratio = ours["fine"] / theirs["first"]
    times = (f"{seconds:.2f} s" for seconds in (ours["decode"], ours["first"], ours["fine"], theirs["first"]))
    title = f"{width}×{width // 2}, {path.stat().st_size / MEGABYTE:.1f} MB"
    share = ours["memory"] / theirs["memory"]
    memory = f"{ours['memory']:.0f} MB, {share:.2f}× Pannellum's ({at_most(share, 0.5, '×')})"
    return [title, *times, f"{ratio:.2f}×", at_most(ratio, target, "×"), memory]


def run(harness: Harness) -> str:
    harness.warm_up()
    labels = ["", "bare decode", "first picture", "finished picture", "Pannellum's first picture", "ratio", "target"]
    labels.append("memory once settled (PSS)")
    columns = [_column(harness, *camera) for camera in CAMERAS]
    header, *rows = zip(labels, *columns, strict=True)
    return section(
        "Launch to full detail",
        header,
        rows,
        "The files are the photo resized, with grain added. The finished picture is the last change to the screen.",
    )
