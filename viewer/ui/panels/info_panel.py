"""The information panel."""

from functools import lru_cache

from viewer.core.camera import Camera
from viewer.core.panorama import Panorama
from viewer.core.pixels import Box
from viewer.core.sprite import Bitmap
from viewer.core.text import printable
from viewer.core.view import wrap
from viewer.ui.actions import Panel
from viewer.ui.panels import compass, paint, toolbar
from viewer.ui.panels.canvas import MARGIN, Canvas
from viewer.ui.panels.icons import Sign, icon
from viewer.ui.panels.timeline import clock
from viewer.ui.status import Side

Rows = tuple[tuple[str, str], ...]

WIDTH = 350
_PAD, _KEYS, _GAP = 16, 78, 3


def draw_info(canvas: Canvas, side: Side) -> None:
    status, panorama, view, scale = canvas.status, side.panorama, side.view, canvas.scale
    changing = [
        ("View", f"yaw {wrap(view.yaw):z.1f}°, pitch {view.pitch:z.1f}°"),
        ("Zoom", f"{view.hfov:.{1 if view.hfov >= 1 else 3}f}° across, {view.projection}"),
    ]
    if panorama.layout.flat:
        changing = [("Zoom", f"{Camera(view, side.box[2:]).focal / panorama.pixels_per_radian:.0%}")]
    elif panorama.heading is not None:
        changing.append(("Facing", compass.bearing_text(view.yaw + panorama.heading)))
    if panorama.light.hdr or status.exposure:
        changing.append(("Exposure", f"{status.exposure:+z.1f} EV"))
    width = min(canvas.px(WIDTH), canvas.width - canvas.px(2 * MARGIN))
    # What changes with every frame is painted apart, so that the rest is painted once.
    blanks = tuple((key, "") for key, _ in changing)
    room = toolbar.top(canvas) if canvas.height > canvas.px(280) else canvas.height
    panel, tops = _painted(_facts(panorama), blanks, width, room - canvas.px(1.5 * MARGIN), scale)
    box = canvas.put(panel, canvas.px(MARGIN), canvas.px(MARGIN))
    canvas.target(box)
    canvas.target(Box(box.x + width - canvas.px(40), box.y, canvas.px(40), canvas.px(40)), Panel.INFO)
    for (_, value), top in zip(changing, tops, strict=True):
        canvas.put(
            _value(value, width - canvas.px(2 * _PAD + _KEYS), scale), box.x + canvas.px(_PAD + _KEYS), box.y + top
        )


def _facts(panorama: Panorama) -> Rows:
    (width, height), layout, pose, scene = panorama.file_size, panorama.layout, panorama.pose, panorama.scene
    clip, item = panorama.clip, panorama.item
    faces = layout.name == "cube" and panorama.size == panorama.file_size
    size = f"{width:,} × {height:,}"
    size = f"6 faces of {size}" if faces else f"{size} ({width * height / 1e6:,.1f} MP)"
    coverage = "The whole sphere" if layout.whole else f"{layout.haov:.0f}° × {layout.vaov:.0f}°"
    rows = [
        ("File", printable(item.path.name)),
        ("With", ", ".join(printable(part.name) for part in item.parts if part != item.path)),
        ("Scene", scene.title or printable(scene.id or "") if scene else ""),
        ("Author", scene.author if scene else ""),
        ("Camera", panorama.camera),
        ("Date", panorama.date),
        ("Size", size),
        ("Video", f"{clock(clip.duration)}, {clip.fps:.4g} frames a second" if clip else ""),
        ("Layout", layout.label + (", HDR" if panorama.light.hdr else "")),
        ("Coverage", "" if layout.flat else coverage),
        ("Levelled", "" if pose.level else f"pitch {pose.pitch:z.1f}°, roll {pose.roll:z.1f}°"),
        ("Folder", printable(item.path.absolute().parent)),
        *(("Note", note[:1].upper() + note[1:]) for note, _ in panorama.notes[:3]),
    ]
    return tuple(row for row in rows if row[1])


@lru_cache(maxsize=2)
def _painted(facts: Rows, blanks: Rows, width: int, tallest: int, scale: float) -> tuple[Bitmap, list[int]]:
    """The panel, and where the blank rows are. Facts that don't fit are left off the end."""
    pad, left, step, gap = (round(units * scale) for units in (_PAD, _PAD + _KEYS, paint.LINE, _GAP))
    limit = tallest - pad - len(blanks) * (step + gap) - 4 * gap
    texts: list[tuple[str, paint.Colour, int, int]] = []
    tops, y = [], pad - gap
    for key, value in facts:
        lines = paint.wrapped(value, width - left - (pad if texts else 2.4 * pad), scale, 3)
        if texts and y + len(lines) * step > limit:
            break
        texts.append((key, paint.FAINT, pad, y))
        texts += [(line, paint.INK, left, y + row * step) for row, line in enumerate(lines)]
        y += len(lines) * step + gap
    rule, y = y + gap, y + 4 * gap
    for key, _ in blanks:
        texts.append((key, paint.FAINT, pad, y))
        tops.append(y)
        y += step + gap
    image = paint.plate(width, y + pad - 2 * gap, 14, scale, paint.SOLID)
    image.alpha_composite(
        paint.plate(max(1, width - 2 * pad), max(1, round(scale)), 0, scale, paint.RIM, None), (pad, rule)
    )
    cross = round(18 * scale)
    image.alpha_composite(icon(Sign.CLOSE, cross, paint.FAINT), (max(0, width - cross - 4 * gap), pad - gap))
    for text, colour, x, top in texts:
        image.alpha_composite(paint.text_image(text, scale, colour), (x, top))
    return paint.bitmap(image), tops


@lru_cache(maxsize=8)
def _value(text: str, width: int, scale: float) -> Bitmap:
    return paint.bitmap(paint.text_image(paint.shortened(text, width, scale), scale))
