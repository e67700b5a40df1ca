"""Text over the picture: its caption, notes, progress, and the invitation to open something."""

from functools import lru_cache
from typing import NamedTuple

from viewer.core.notes import NoteKind
from viewer.core.sprite import Bitmap
from viewer.core.text import printable
from viewer.ui.actions import Desktop
from viewer.ui.bindings import key_label
from viewer.ui.panels import compass, paint, toolbar
from viewer.ui.panels.canvas import MARGIN, SPACING, Canvas
from viewer.ui.status import Progress, Side, Status, Toast

INSTALL = "Add Equiview to my apps"
_DROP = "Drop a photo or video"

_WIDEST_CAPTION = 460
_NARROWEST_CAPTION = 50  # when comparing, a side with less room than this has none
_WIDEST_NOTE = 640
_NARROWEST_NOTE = 260  # with less room than this beside the information panel, notes cover it
_NOTES_TOP = MARGIN + compass.DIAMETER + MARGIN  # below the caption and the compass
_WIDEST_INVITATION = 560
_INVITATION_GAP = 44  # above the toolbar, leaving room for its tooltips
_INVITATION_FONT_SIZE = 18
_SHORT_WINDOW = 260  # a window no taller than this has no room for the offer to install

# A quick load should show no progress at all.
_PROGRESS_BAR_AFTER_SECONDS = 0.35
_PROGRESS_TEXT_AFTER_SECONDS = 1.0
_PROGRESS_REDRAW_SECONDS = 0.1
_PROGRESS_BAR_HEIGHT = 3
_LEAST_PROGRESS = 0.03  # so that the bar shows from the start


class _Caption(NamedTuple):
    """The two lines in a picture's top left corner. Either may be empty."""

    title: str
    subtitle: str
    stays: bool  # if not, it fades with the toolbar


def draw_captions(canvas: Canvas, opacity: float) -> None:
    """Draw each picture's caption in its top left corner. `opacity` is the toolbar's."""
    status = canvas.status
    if status.sample:
        return
    margin = canvas.px(MARGIN)
    comparing = len(status.sides) > 1
    for side in status.sides:
        caption = _caption(status, side)
        room = side.part.width - 2 * margin
        if side is status.sides[-1]:
            room -= canvas.px(MARGIN + compass.DIAMETER)
        width = min(canvas.px(_WIDEST_CAPTION), room)
        caption_opacity = 1.0 if caption.stays else opacity
        if not caption_opacity or (comparing and width <= canvas.px(_NARROWEST_CAPTION)):
            continue
        colour = paint.ACCENT if comparing and side is status.side else paint.FOREGROUND
        bitmap = _paint_caption(caption.title, caption.subtitle, width, canvas.scale, colour)
        canvas.put(bitmap, side.part.x + margin, margin, caption_opacity)


def draw_notes(canvas: Canvas, toasts: list[Toast], left: int) -> None:
    """Draw any progress and the notes in a column, centred in what lies right of `left` if that is room enough."""
    if canvas.width - left <= canvas.px(_NARROWEST_NOTE):
        left = 0
    middle = (left + canvas.width) / 2
    width = min(canvas.px(_WIDEST_NOTE), canvas.width - left - canvas.px(2 * MARGIN))
    y = canvas.px(_NOTES_TOP)

    def add(text: str, fill: paint.Colour, opacity: float) -> None:
        nonlocal y
        label = paint.label(((text, paint.FOREGROUND),), width, canvas.scale, fill)
        y += canvas.put_centred(label, middle, y, opacity).height + canvas.px(SPACING)

    if progress := canvas.status.progress:
        canvas.redraw_in(_PROGRESS_REDRAW_SECONDS)
        waited = canvas.now - progress.since
        if waited > _PROGRESS_BAR_AFTER_SECONDS:
            _draw_progress_bar(canvas, progress)
        if waited > _PROGRESS_TEXT_AFTER_SECONDS:
            add(f"{progress.what}… {progress.share:.0%}", paint.TRANSLUCENT_FILL, opacity=1.0)
    for toast in toasts:
        if opacity := canvas.fading(toast.until):
            fill = paint.ERROR_FILL if toast.note.kind is NoteKind.ERROR else paint.TRANSLUCENT_FILL
            add(toast.note.text, fill, opacity)


def draw_invitation(canvas: Canvas) -> None:
    """Draw the card that invites the user to open a file: over the sample, or in place of a picture that failed."""
    status = canvas.status
    width = min(canvas.px(_WIDEST_INVITATION), canvas.width - canvas.px(2 * MARGIN))
    card = _paint_invitation(status.failure, width, canvas.scale)
    y = toolbar.toolbar_box(canvas).y - canvas.px(_INVITATION_GAP) - card.size[1]
    if status.failure:
        y //= 2  # with no picture to keep clear, it goes in the middle
    canvas.target(canvas.put_centred(card, canvas.width / 2, max(0, y)), Desktop.OPEN)
    if status.sample and not status.installed and canvas.height > canvas.px(_SHORT_WINDOW):
        offer = paint.label(((INSTALL, paint.ACCENT),), canvas.width, canvas.scale)
        canvas.target(canvas.put(offer, canvas.px(MARGIN), canvas.px(MARGIN)), Desktop.INSTALL)


def _caption(status: Status, side: Side) -> _Caption:
    """Choose a picture's caption. A scene's own title stays on show, as do the names of two pictures."""
    scene = side.panorama.scene
    if scene and (scene.title or scene.author):
        return _Caption(scene.title, f"by {scene.author}" if scene.author else "", stays=True)
    title = printable(side.panorama.item.path.name)
    subtitle = ""
    items, position, titles = status.browsable
    if side is status.sides[-1] and len(items) > 1:
        subtitle = f"{position + 1:,} of {len(items):,}"
        if titles:
            title = titles[position]
    return _Caption(title, subtitle, stays=len(status.sides) > 1)


def _draw_progress_bar(canvas: Canvas, progress: Progress) -> None:
    """Draw a bar along the top edge. It is as wide as the window and slides in, so that it is painted only once."""
    height = canvas.px(_PROGRESS_BAR_HEIGHT)
    bar = paint.rectangle_bitmap(canvas.width, height, radius=0, scale=canvas.scale, fill=paint.ACCENT)
    canvas.put(bar, (max(_LEAST_PROGRESS, progress.share) - 1) * canvas.width, 0)


@lru_cache(maxsize=4)
def _paint_caption(title: str, subtitle: str, width: int, scale: float, title_colour: paint.Colour) -> Bitmap:
    side, top = (round(units * scale) for units in paint.LABEL_PADDING)
    room = width - 2 * side
    lines = []
    if title:
        lines.append(paint.text_image(paint.shortened(title, room, scale, bold=True), scale, title_colour, bold=True))
    if subtitle:
        text = paint.shortened(subtitle, room, scale, paint.SMALL_FONT_SIZE)
        lines.append(paint.text_image(text, scale, paint.SECONDARY, paint.SMALL_FONT_SIZE))
    return paint.stacked(lines, padding=(side, top), radius=12, scale=scale)


@lru_cache(maxsize=2)
def _paint_invitation(failure: str, width: int, scale: float) -> Bitmap:
    side, top = round(22 * scale), round(13 * scale)
    room = width - 2 * side
    hint = f"or press {key_label('Ctrl+O')}"
    lines = []
    if failure:
        lines += [
            paint.text_image(line, scale, paint.ACCENT) for line in paint.wrapped(failure, room, scale, most_lines=5)
        ]
        lines.append(paint.text_image(" ", scale, size=paint.FONT_SIZE / 2))  # half a line of space
    else:
        hint += ". Drag to look around."
    heading = paint.shortened(_DROP, room, scale, _INVITATION_FONT_SIZE, bold=True)
    lines.append(paint.text_image(heading, scale, size=_INVITATION_FONT_SIZE, bold=True))
    lines += [paint.text_image(line, scale, paint.SECONDARY) for line in paint.wrapped(hint, room, scale, most_lines=2)]
    return paint.stacked(lines, padding=(side, top), radius=14, scale=scale, centred=True)
