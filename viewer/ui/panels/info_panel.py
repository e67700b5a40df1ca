"""The information panel: facts about the file, and below them, rows about the view.

The view's values change with every frame, so each is a small sprite of its own, and the rest is painted once.
"""

from functools import lru_cache

from viewer.core.camera import Camera
from viewer.core.orientation import CameraMotion, Steady
from viewer.core.panorama import Panorama
from viewer.core.pixels import Box
from viewer.core.sprite import Bitmap
from viewer.core.text import printable
from viewer.core.view import wrap
from viewer.ui.actions import Panel
from viewer.ui.panels import compass, paint, toolbar
from viewer.ui.panels.canvas import MARGIN, Canvas
from viewer.ui.panels.icons import Symbol, icon
from viewer.ui.panels.timeline import time_text
from viewer.ui.status import Side

Rows = tuple[tuple[str, str], ...]  # a name and a value for each

INFO_WIDTH = 350
_PADDING = 16
_NAME_WIDTH = 78
_ROW_GAP = 3
_CLOSE_BUTTON = 40
_SHORT_WINDOW = 280  # in a window no taller than this, the panel covers the toolbar too
_MOST_LINES = 3  # for one value
_MOST_NOTES = 3


def draw_info(canvas: Canvas, side: Side) -> None:
    """Draw the panel about one picture, in the top left corner."""
    view_rows = _view_rows(side, canvas.status.exposure)
    view_names = tuple(name for name, _ in view_rows)
    width = min(canvas.px(INFO_WIDTH), canvas.width - canvas.px(2 * MARGIN))
    bottom = toolbar.top(canvas) if canvas.height > canvas.px(_SHORT_WINDOW) else canvas.height
    tallest = bottom - canvas.px(1.5 * MARGIN)
    panel, view_tops = _panel(_file_rows(side.panorama), view_names, width, tallest, canvas.scale)
    box = canvas.put(panel, canvas.px(MARGIN), canvas.px(MARGIN))
    canvas.target(box)
    button = canvas.px(_CLOSE_BUTTON)
    canvas.target(Box(box.x + width - button, box.y, button, button), Panel.INFO)

    value_x = box.x + canvas.px(_PADDING + _NAME_WIDTH)
    value_width = width - canvas.px(2 * _PADDING + _NAME_WIDTH)
    for (_, value), top in zip(view_rows, view_tops, strict=True):
        canvas.put(_value(value, value_width, canvas.scale), value_x, box.y + top)


def _view_rows(side: Side, exposure: float) -> Rows:
    """Return the rows that change as the user looks around."""
    panorama, view = side.panorama, side.view
    rows = []
    if panorama.layout.flat:
        magnification = Camera(view, (side.box.width, side.box.height)).focal / panorama.pixels_per_radian
        rows.append(("Zoom", f"{magnification:.0%}"))
    else:
        decimals = 1 if view.hfov >= 1 else 3
        rows.append(("View", f"yaw {wrap(view.yaw):z.1f}°, pitch {view.pitch:z.1f}°"))
        rows.append(("Zoom", f"{view.hfov:.{decimals}f}° across, {view.projection}"))
        if panorama.heading is not None:
            rows.append(("Facing", compass.bearing_text(view.yaw + panorama.heading)))
    if panorama.light.hdr or exposure:
        rows.append(("Exposure", f"{exposure:+z.1f} EV"))
    return tuple(rows)


def _file_rows(panorama: Panorama) -> Rows:
    """Return the facts about a file. Those that it doesn't have are left out."""
    item, layout, pose = panorama.item, panorama.layout, panorama.pose
    rows = [
        ("File", printable(item.path.name)),
        ("With", ", ".join(printable(part.name) for part in item.parts if part != item.path)),
    ]
    if scene := panorama.scene:
        rows += [("Scene", scene.title or printable(scene.id or "")), ("Author", scene.author)]
    rows += [("Camera", panorama.camera), ("Date", panorama.date), ("Size", _size_text(panorama))]
    if clip := panorama.clip:
        rows.append(("Video", f"{time_text(clip.duration)}, {clip.fps:.4g} frames a second"))
    rows.append(("Layout", layout.label + (", HDR" if panorama.light.hdr else "")))
    if not layout.flat:
        rows.append(("Coverage", "The whole sphere" if layout.whole else f"{layout.haov:.0f}° × {layout.vaov:.0f}°"))
    if motion := panorama.orientation.motion:
        rows.append(("Motion", _motion_text(motion)))
    if not pose.level:
        rows.append(("Levelled", f"By {_pose_source(panorama)}: pitch {pose.pitch:z.1f}°, roll {pose.roll:z.1f}°"))
    rows.append(("Folder", printable(item.path.absolute().parent)))
    rows += [("Note", note.text[:1].upper() + note.text[1:]) for note in panorama.notes[:_MOST_NOTES]]
    return tuple((name, value) for name, value in rows if value)


def _motion_text(motion: CameraMotion) -> str:
    what = "Level and steady, by" if motion.finds_horizon else "Steady but not levelled, by"
    view = "is locked" if motion.mode is Steady.LOCK else "follows the camera"
    return f"{what} {motion.source}. The view {view}"


def _pose_source(panorama: Panorama) -> str:
    orientation = panorama.orientation
    if orientation.correction is not None:
        return "you"
    if orientation.sensor:
        return orientation.sensor
    if orientation.file_pose == panorama.layout.mapping.pose:
        return "its layout"
    return "its tour" if panorama.scene else "its tags"


def _size_text(panorama: Panorama) -> str:
    width, height = panorama.file_size
    size = f"{width:,} × {height:,}"
    if panorama.layout.name == "cube" and panorama.size == panorama.file_size:  # each face is a file of its own
        return f"6 faces of {size}"
    return f"{size} ({width * height / 1e6:,.1f} MP)"


@lru_cache(maxsize=2)
def _panel(
    file_rows: Rows, view_names: tuple[str, ...], width: int, tallest: int, scale: float
) -> tuple[Bitmap, list[int]]:
    """Paint all but the view's values, and return the y of each of those too. Facts that don't fit are left off."""
    padding = round(_PADDING * scale)
    value_x = round((_PADDING + _NAME_WIDTH) * scale)
    line_height = round(paint.LINE_HEIGHT * scale)
    gap = round(_ROW_GAP * scale)
    rule_space = 4 * gap  # around the line between the two kinds of row
    file_rows_end = tallest - padding - len(view_names) * (line_height + gap) - rule_space

    texts: list[tuple[str, paint.Colour, int, int]] = []  # each with its x and y
    y = padding - gap
    for index, (name, value) in enumerate(file_rows):
        right_padding = 2.4 * padding if index == 0 else padding  # the first row stays clear of the close button
        lines = paint.wrapped(value, width - value_x - right_padding, scale, _MOST_LINES)
        if index > 0 and y + len(lines) * line_height > file_rows_end:
            break
        texts.append((name, paint.SECONDARY, padding, y))
        for line in lines:
            texts.append((line, paint.FOREGROUND, value_x, y))
            y += line_height
        y += gap
    rule_y = y + gap
    y += rule_space
    view_tops = []
    for name in view_names:
        texts.append((name, paint.SECONDARY, padding, y))
        view_tops.append(y)
        y += line_height + gap

    image = paint.rectangle(width, y + padding - 2 * gap, radius=14, scale=scale, fill=paint.SOLID_FILL)
    rule = paint.rectangle(width - 2 * padding, round(scale), radius=0, scale=scale, fill=paint.BORDER, border=None)
    image.alpha_composite(rule, (padding, rule_y))
    cross = icon(Symbol.CLOSE, round(18 * scale), paint.SECONDARY)
    image.alpha_composite(cross, (max(0, width - cross.width - 4 * gap), padding - gap))
    for text, colour, x, top in texts:
        image.alpha_composite(paint.text_image(text, scale, colour), (x, top))
    return paint.bitmap(image), view_tops


@lru_cache(maxsize=8)
def _value(text: str, width: int, scale: float) -> Bitmap:
    return paint.bitmap(paint.text_image(paint.shortened(text, width, scale), scale))
