"""Gantt lanes in a picture. As in the terminal, colour is never the only sign."""

from collections.abc import Sequence

from psmp.report.export.canvas import INK, MUTED, TEXT_SIZE, Box, Canvas, Paint
from psmp.report.export.lettering import fitted, text_width
from psmp.report.export.time_scale import SMALL, TimeScale
from psmp.report.gantt import COLOURS, Bar, Lane

HEIGHT = 22.0
MARGIN = 2.5
THINNEST = 0.8
PAINTS = {
    "change-over": Paint("#8a5a14", layer=3),
    "idle": Paint("#f6f7f9", "#aab1bc", "...."),
    "holding": Paint("#f1eefb", "#8f7fd6", "----"),
    "down": Paint("#fdeeee", "#e5484d", "xxxx"),
    "reduced level": Paint("none", "#ffffff", "////", layer=4),
    "raised level": Paint("none", "#6b7482", "\\\\\\", layer=4),
}


def draw_key(canvas: Canvas, lanes: Sequence[Lane], left: float) -> None:
    """The fills that these lanes have."""
    kinds, top = {span.kind for lane in lanes for span in lane.spans}, canvas.height
    for kind in filter(kinds.__contains__, PAINTS):
        swatch = Box(left, top + 2, left + 16, top + 11).corners
        if PAINTS[kind].face == "none":
            canvas.area(swatch, Paint(COLOURS[0]))
        canvas.area(swatch, PAINTS[kind])
        canvas.text((left + 20, top + 6.5), kind, MUTED, SMALL)
        left += 34 + text_width(kind, SMALL)
        canvas.height = top + 17


def draw_lane(canvas: Canvas, scale: TimeScale, lane: Lane) -> None:
    top, middle = canvas.height, canvas.height + HEIGHT / 2
    scale.grid(canvas, top, top + HEIGHT)
    canvas.text((scale.left - 6, middle), fitted(lane.name, scale.left - 7, TEXT_SIZE), ha="right")
    for gap in lane.gaps:
        if box := _box(scale, top, gap.start, gap.end, MARGIN + 4 * (gap.kind == "change-over")):
            canvas.area(box.corners, PAINTS[gap.kind])
            reading = gap.reading if gap.kind in gap.reading else f"{gap.kind} {gap.reading}"
            canvas.hint(box, f"{lane.name}: {reading}, {scale.spell(gap.start, gap.end)}")
    for bar in lane.bars:
        _draw_bar(canvas, scale, lane, bar)
    rest = scale.x(max((span.end for span in lane.spans), default=0.0)) + 4
    if remark := fitted(lane.remark, scale.right - rest, SMALL):
        canvas.text((rest, middle), remark, MUTED, SMALL)
    canvas.height += HEIGHT


def _draw_bar(canvas: Canvas, scale: TimeScale, lane: Lane, bar: Bar) -> None:
    stretches: list[Box] = []
    for part in bar.parts:
        if box := _box(scale, canvas.height, part.start, part.end, MARGIN):
            if part.kind:
                canvas.area(box.corners, PAINTS[part.kind])
            level = f" at {part.level:.0%}" if part.kind else ""
            canvas.hint(box, f"{lane.name}: {bar.label}{level}, {scale.spell(part.start, part.end)}")
            if stretches and box.left - stretches[-1].right < 0.01:
                box = box._replace(left=stretches.pop().left)
            stretches.append(box)
    for box in stretches:
        room = box.right - box.left
        canvas.area(box.corners, Paint(COLOURS[bar.colour % len(COLOURS)], "#ffffff" if room > 2 else "none"))
        size = TEXT_SIZE if text_width(bar.label, TEXT_SIZE) < room - 3 else 7.0
        if label := fitted(bar.label, room - 1.5, size):
            canvas.text((box.left + room / 2, (box.top + box.bottom) / 2), label, INK, size, ha="center")


def _box(scale: TimeScale, top: float, start: float, end: float, margin: float) -> Box | None:
    if end <= max(start, scale.start) or start >= scale.end:
        return None
    left = scale.x(start)
    return Box(left, top + margin, max(scale.x(end), left + THINNEST), top + HEIGHT - margin)


def room_needed(lane: Lane, horizon: float) -> float:
    """The width at which three bars in four can show the start of their names."""
    widths = sorted(
        (text_width(bar.label[:4], 7.0) + 3) * horizon / longest
        for bar in lane.bars
        if (longest := max((part.end - part.start for part in bar.parts), default=0.0)) > 0
    )
    # A few very short bars are no crowd.
    return min(widths[len(widths) * 3 // 4], 60.0 * len(widths)) if widths else 0.0
