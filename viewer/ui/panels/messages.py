"""Words over the picture: its name, notes, progress, and the invitation to open something."""

from functools import lru_cache

from viewer.core.notes import NoteKind
from viewer.core.sprite import Bitmap
from viewer.core.text import printable
from viewer.ui.actions import Desktop
from viewer.ui.bindings import key_label
from viewer.ui.panels import compass, paint, toolbar
from viewer.ui.panels.canvas import MARGIN, Canvas
from viewer.ui.status import Toast

INSTALL = "Add Equiview to my apps"
_DROP = "Drop a photo or video"
_BAR_AFTER, _WORDS_AFTER = 0.35, 1.0  # a quick load should show no progress at all


def draw_captions(canvas: Canvas, opacity: float) -> None:
    """A scene's title stays, as do the names of two pictures; a lone file's name comes and goes with the toolbar."""
    status, margin = canvas.status, canvas.px(MARGIN)
    two, (items, position, titles) = len(status.sides) > 1, status.shelf
    for side in () if status.sample else status.sides:
        scene, last = side.panorama.scene, side is status.sides[-1]
        first, second, lasts = printable(side.panorama.item.path.name), "", two
        if scene and (scene.title or scene.author):
            first, second, lasts = scene.title, scene.author and f"by {scene.author}", True
        elif last and len(items) > 1:
            first, second = titles[position] if titles else first, f"{position + 1:,} of {len(items):,}"
        room = min(canvas.px(460), side.part.width - 2 * margin - last * canvas.px(MARGIN + compass.SIDE))
        if (lasts or opacity) and (room > canvas.px(50) or not two):
            caption = _caption(first, second, room, canvas.scale, two and side is status.side)
            canvas.put(caption, side.part.x + margin, margin, 1.0 if lasts else opacity)


def draw_notes(canvas: Canvas, toasts: list[Toast], left: int) -> None:
    """Centred in what lies right of `left`, if that is room enough."""
    left = left if canvas.width - left > canvas.px(260) else 0
    middle = (left + canvas.width) / 2
    y = canvas.px(MARGIN + compass.SIDE + 14)  # below the caption and the compass
    width = min(canvas.px(640), canvas.width - left - canvas.px(2 * MARGIN))
    progress = canvas.status.progress
    if progress:
        waited = canvas.now - progress.since
        canvas.wake_in(0.1)
        if waited > _BAR_AFTER:
            bar = paint.block(canvas.width, canvas.px(3), 0, canvas.scale, paint.ACCENT)
            canvas.put(bar, (max(0.03, progress.share) - 1) * canvas.width, 0)
        if waited > _WORDS_AFTER:
            words = paint.label(((f"{progress.what}… {progress.share:.0%}", paint.INK),), width, canvas.scale)
            y += canvas.put_centred(words, middle, y).height + canvas.px(6)
    for note, _, until in toasts:
        if opacity := canvas.fading(until):
            words = paint.label(
                ((note.text, paint.INK),),
                width,
                canvas.scale,
                paint.ALARM if note.kind is NoteKind.ERROR else paint.GLASS,
            )
            y += canvas.put_centred(words, middle, y, opacity).height + canvas.px(6)


def draw_invitation(canvas: Canvas) -> None:
    """Over the sample, or in place of a picture that failed."""
    status = canvas.status
    width = min(canvas.px(560), canvas.width - canvas.px(2 * MARGIN))
    card = _card(status.failure, width, canvas.scale)
    bottom = toolbar.toolbar_box(canvas).y - canvas.px(44)
    y = max(0, (bottom - card.size[1]) // 2 if status.failure else bottom - card.size[1])
    canvas.target(canvas.put_centred(card, canvas.width / 2, y), Desktop.OPEN)
    if status.sample and not status.installed and canvas.height > canvas.px(260):
        offer = paint.label(((INSTALL, paint.ACCENT),), canvas.width, canvas.scale)
        canvas.target(canvas.put(offer, canvas.px(MARGIN), canvas.px(MARGIN)), Desktop.INSTALL)


@lru_cache(maxsize=4)
def _caption(first: str, second: str, width: int, scale: float, lit: bool) -> Bitmap:
    side, top, ink = round(12 * scale), round(7 * scale), paint.ACCENT if lit else paint.INK
    lines = [
        paint.text_image(paint.shortened(text, width - 2 * side, scale, size, bold), scale, colour, size, bold)
        for text, colour, size, bold in ((first, ink, 14, True), (second, paint.FAINT, 12, False))
        if text
    ]
    return paint.stacked(lines, (side, top), 12, scale)


@lru_cache(maxsize=2)
def _card(failure: str, width: int, scale: float) -> Bitmap:
    side, top = round(22 * scale), round(13 * scale)
    room = width - 2 * side
    hint = f"or press {key_label('Ctrl+O')}" + ("" if failure else ". Drag to look around.")
    lines = [paint.text_image(line, scale, paint.ACCENT) for line in paint.wrapped(failure, room, scale, 5)]
    lines += [paint.text_image(" ", scale, size=7)] * bool(failure)
    lines.append(paint.text_image(paint.shortened(_DROP, room, scale, 18, True), scale, paint.INK, 18, True))
    lines += [paint.text_image(line, scale, paint.FAINT) for line in paint.wrapped(hint, room, scale, 2)]
    return paint.stacked(lines, (side, top), 14, scale, centred=True)
