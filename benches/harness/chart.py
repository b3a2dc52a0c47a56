"""One SVG chart: how many times faster xpath4 is than the best peer, on a logarithmic scale."""

import math
import textwrap
from html import escape

from .report import Table, number

WIDTH, LEFT, RIGHT, TOP, LINE = 760, 170, 70, 62, 17
FOOTNOTE_WIDTH = 110
# The chart brings its own background, so it is readable where the page's theme is not the system's.
STYLE = """
svg { --paper: #fff; --ink: #1f2328; --grid: #d1d9e0; --faster: #0969da; --slower: #bc4c00 }
@media (prefers-color-scheme: dark) {
  svg { --paper: #0d1117; --ink: #e6edf3; --grid: #3d444d; --faster: #4493f8; --slower: #f0883e }
}
text { font: 12px system-ui, sans-serif; fill: #1f2328; fill: var(--ink) }
line { stroke: #d1d9e0; stroke: var(--grid) }
.heading { font-weight: 600 }
.paper { fill: #fff; fill: var(--paper) }
.faster { fill: #0969da; fill: var(--faster) }
.slower { fill: #bc4c00; fill: var(--slower) }
"""
TITLE = "Speed of xpath4 over the fastest peer on each workload (warm, logarithmic scale)"


def draw(tables: list[Table]) -> str:
    charted = [table for table in tables if table.is_charted and _bars(table)]
    groups = {_heading(table): _bars(table) for table in charted}
    if not groups:
        raise ValueError("there is nothing to chart: no workload ran beside a peer")
    powers = [math.log10(ratio) for bars in groups.values() for _, ratio in bars]
    low, high = min(0, math.floor(min(powers))), max(1, math.ceil(max(powers)))
    bottom = TOP + LINE * (len(powers) + 2 * len(groups) - 1)
    setting = dict.fromkeys(part for table in charted for part in table.setting)
    footnote = textwrap.wrap("; ".join(setting), FOOTNOTE_WIDTH)
    height = bottom + LINE * (len(footnote) + 1)

    def x(ratio: float) -> float:
        return round(LEFT + (math.log10(ratio) - low) / (high - low) * (WIDTH - LEFT - RIGHT), 1)

    parts = [_text(16, 24, TITLE, style="heading")]
    for ratio in (10.0**power for power in range(low, high + 1)):
        parts.append(f'<line x1="{x(ratio)}" x2="{x(ratio)}" y1="{TOP - 8}" y2="{bottom - 10}"/>')
        parts.append(_text(x(ratio), TOP - 14, f"{number(ratio)}×", anchor="middle"))
    y = TOP
    for heading, bars in groups.items():
        parts.append(_text(16, y + 4, heading, style="heading"))
        for name, ratio in bars:
            y += LINE
            start, end = sorted((x(1), x(ratio)))
            style = "faster" if ratio >= 1 else "slower"
            shape = f'x="{start}" y="{y - 6}" width="{max(end - start, 1):.1f}" height="12"'
            parts.append(_text(LEFT - 10, y + 4, name, anchor="end"))
            parts.append(f'<rect class="{style}" {shape} rx="2"/>')
            parts.append(_text(end + 5, y + 4, f"{number(ratio)}×"))
        y += 2 * LINE
    parts += [_text(16, bottom + LINE * row, line) for row, line in enumerate(footnote, 1)]
    head = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {height}" role="img">',
        f"<title>{TITLE}</title><style>{STYLE}</style>",
        f'<rect class="paper" width="{WIDTH}" height="{height}" rx="6"/>',
    ]
    return "\n".join([*head, *parts, "</svg>\n"])


def _bars(table: Table) -> list[tuple[str, float]]:
    return [(row.name, row.figure) for row in table.rows if row.figure and row.cells]


def _heading(table: Table) -> str:
    summaries = [
        f"{row.name} {number(row.figure)}×" for row in table.rows if row.figure and not row.cells
    ]
    return f"{table.section}: {', '.join(summaries)}"


def _text(x: float, y: float, text: str, anchor: str = "start", style: str = "") -> str:
    return f'<text x="{x:g}" y="{y}" text-anchor="{anchor}" class="{style}">{escape(text)}</text>'
