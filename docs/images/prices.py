"""Draws prices.svg from a running sandbox: `python docs/images/prices.py [URL]`."""

import math
import sys
from pathlib import Path
from typing import Final

from sandbox.testing import SandboxClient

DAY: Final = "2026-07-14"
DAY_AFTER: Final = "2026-07-15T01:00"
# These colours stay apart for colour-blind readers.
HUBS: Final = {"HB_HOUSTON": "#d55e00", "HB_NORTH": "#0072b2", "HB_WEST": "#009e73"}
WIDTH, HEIGHT = 820, 380
LEFT, RIGHT, TOP, BOTTOM = 50, 800, 70, 335
DOLLARS_A_LINE: Final = 10


def draw(day_ahead: dict[str, list[float]], real_time: dict[str, list[float]]) -> str:
    shown = [price for hub in HUBS for price in (*day_ahead[hub], *real_time[hub])]
    low = math.floor(min(0, *shown) / DOLLARS_A_LINE) * DOLLARS_A_LINE
    high = math.ceil(max(shown) / DOLLARS_A_LINE) * DOLLARS_A_LINE

    def x(part_of_day: float) -> float:
        return round(LEFT + part_of_day * (RIGHT - LEFT), 1)

    def y(price: float) -> float:
        return round(BOTTOM - (price - low) / (high - low) * (BOTTOM - TOP), 1)

    def steps(prices: list[float]) -> str:
        ends = (x(count / len(prices)) for count in range(1, len(prices) + 1))
        moves = (f"V{y(price)}H{end}" for price, end in zip(prices, ends, strict=True))
        return f"M{LEFT} {y(prices[0])}{''.join(moves)}"

    parts = [_text(LEFT, 26, f"Hub prices on {DAY}, in $/MWh", 'font-size="16" font-weight="bold"')]
    for price in range(low, high + 1, DOLLARS_A_LINE):
        parts.append(_line(f"M{LEFT} {y(price)}H{RIGHT}", "#e2e2e2", 1))
        parts.append(_text(LEFT - 8, y(price) + 4, str(price), 'text-anchor="end"'))
    for hour in range(0, 25, 3):
        parts.append(_text(x(hour / 24), BOTTOM + 22, f"{hour:02}:00", 'text-anchor="middle"'))
    for hub, colour in HUBS.items():
        parts += [_line(steps(day_ahead[hub]), colour, 3), _line(steps(real_time[hub]), colour, 1)]
    legend = [(hub, colour, 3) for hub, colour in HUBS.items()]
    legend += [("Day-ahead", "#444", 3), ("Real time", "#444", 1)]
    for place, (label, colour, width) in enumerate(legend):
        start = LEFT + 150 * place
        parts += [_line(f"M{start} 48h24", colour, width), _text(start + 30, 52, label)]
    head = (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}" width="{WIDTH}" '
        'font-family="sans-serif" font-size="13" fill="#222">'
    )
    return "\n".join([head, '<rect width="100%" height="100%" fill="#fff"/>', *parts, "</svg>\n"])


def _line(path: str, colour: str, width: int) -> str:
    return f'<path d="{path}" fill="none" stroke="{colour}" stroke-width="{width}"/>'


def _text(x: float, y: float, text: str, style: str = "") -> str:
    return f'<text x="{x}" y="{y}" {style}>{text}</text>'


def main() -> None:
    with SandboxClient(*sys.argv[1:2]) as server:
        world = server.create_world(now=DAY_AFTER)
        prices = world.prices(DAY)
        world.delete()
    Path(__file__).with_suffix(".svg").write_text(draw(prices["dam"], prices["rt"]))


if __name__ == "__main__":
    main()
