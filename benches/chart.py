"""Draws ratios as an SVG dot chart on a logarithmic axis."""

import math
from collections.abc import Sequence

COLOURS = ["#0072b2", "#e69f00", "#009e73"]
TICKS = [0.125, 0.25, 0.5, 1, 2, 4]
WIDTH, LEFT, RIGHT, TOP, ROW_HEIGHT = 720, 140, 690, 60, 24


def place(ratio: float) -> float:
    """A ratio beyond the axis is drawn at its end."""
    ratio = min(max(ratio, TICKS[0]), TICKS[-1])
    return LEFT + (RIGHT - LEFT) * math.log(ratio / TICKS[0]) / math.log(TICKS[-1] / TICKS[0])


def text(x: float, y: float, words: str, anchor: str) -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}">{words}</text>'


def dot(x: float, y: float, colour: str) -> str:
    return f'<circle cx="{x:.1f}" cy="{y:.0f}" r="5" fill="{colour}"/>'


def draw(title: str, series: Sequence[str], rows: dict[str, list[float]]) -> str:
    bottom = TOP + ROW_HEIGHT * len(rows)
    parts = ['<rect width="100%" height="100%" fill="white"/>', text(LEFT, 28, title, "start")]
    for index, (name, colour) in enumerate(zip(series, COLOURS, strict=False)):
        x = RIGHT - 75 * (len(series) - index)
        parts += [dot(x, 24, colour), text(x + 10, 28, name, "start")]
    for tick in TICKS:
        parts.append(f'<path d="M{place(tick):.0f} {TOP - 14}V{bottom}" stroke="{"#333" if tick == 1 else "#ddd"}"/>')
        parts.append(text(place(tick), bottom + 18, f"{tick}x", "middle"))
    for index, (name, ratios) in enumerate(rows.items()):
        y = TOP + ROW_HEIGHT * index
        parts.append(text(LEFT - 12, y + 4, name, "end"))
        parts.append(f'<path d="M{LEFT} {y}H{RIGHT}" stroke="#eee"/>')
        shown = zip(ratios[: len(series)], COLOURS, strict=False)
        parts += reversed([dot(place(ratio), y, colour) for ratio, colour in shown])
    size = f'width="{WIDTH}" height="{bottom + 30}" font-family="sans-serif" font-size="13"'
    return "\n".join([f'<svg xmlns="http://www.w3.org/2000/svg" {size}>', *parts, "</svg>\n"])
