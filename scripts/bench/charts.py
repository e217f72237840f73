"""The results as SVG pictures."""

import math
from html import escape

from bench import planner
from bench.tables import BACK_ENDS, Results, divergence, library, peer_time
from bench.workloads import CAPTIONS

INK, FAINT = "#1f2328", "#59636e"
BARS = ("#0072b2", "#9ecae9")
ENGINE_COLOURS = {"bitvector": "#9ecae9", "wavefront": "#f5c46b", "onp": "#8fd6b9", None: "#e1e4e8"}


def _text(x: float, y: float, text: str, anchor: str = "start", style: str = "") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}" {style}>{escape(text)}</text>'


def _box(x: float, y: float, width: float, height: float, fill: str, style: str = "") -> str:
    size = f'width="{width:.1f}" height="{height:.1f}"'
    return f'<rect x="{x:.1f}" y="{y:.1f}" {size} fill="{fill}" {style}/>'


def _svg(width: int, height: int, title: str, parts: list[str]) -> str:
    head = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="12" fill="{INK}">'
    )
    heading = _text(16, 26, title, style='font-size="15" font-weight="bold"')
    start = [head, f"<title>{escape(title)}</title>", _box(0, 0, width, height, "#fff"), heading]
    return "\n".join([*start, *parts, "</svg>\n"])


def _legend(x: float, y: float, colours: dict[str, str]) -> list[str]:
    parts: list[str] = []
    for place, (name, colour) in enumerate(colours.items()):
        parts += _box(x + place * 96, y - 10, 12, 12, colour), _text(x + place * 96 + 17, y, name)
    return parts


def speed(results: Results) -> str:
    """A bar for each workload and back end: how many times faster than the fastest peer."""
    rows = [figures for _, figures in results.of("edit")]
    ratios = [{n: peer_time(row) / ours for n, ours in row["pairlane"].items()} for row in rows]
    left, top, pitch, width = 400, 72, 32, 860
    scale = (width - left - 64) / math.ceil(max(max(row.values()) for row in ratios))
    bottom = top + pitch * len(rows)
    faint = f'fill="{FAINT}"'
    parts = _legend(left, 54, {BACK_ENDS[n]: c for n, c in zip(ratios[0], BARS, strict=False)})
    parts += [_text(16, 54, "Workload"), _text(left - 10, 54, "Fastest peer", "end", faint)]
    for place, (figures, bars) in enumerate(zip(rows, ratios, strict=True)):
        y = top + place * pitch
        parts.append(_text(16, y + 16, figures["workload"]))
        parts.append(_text(110, y + 16, CAPTIONS[figures["workload"]], style=faint))
        parts.append(_text(left - 10, y + 16, library(figures["fastest"]), "end", faint))
        for lane, (value, colour) in enumerate(zip(bars.values(), BARS, strict=False)):
            parts.append(_box(left, y + lane * 13, value * scale, 12, colour))
            end = left + max(value, 1) * scale + 5
            parts.append(_text(end, y + lane * 13 + 10, f"{value:.1f}×", style='font-size="11"'))
    parts.append(_box(left + scale, top - 6, 1, bottom - top + 6, INK))
    parts.append(_text(left + scale, bottom + 14, "1× = the peer", "middle", faint))
    parts.append(_text(width - 16, bottom + 14, results.machine["CPU"], "end", faint))
    title = "Times faster than the fastest exact peer: edit distance, in memory, one core"
    return _svg(width, bottom + 28, title, parts)


def sweep(results: Results) -> str:
    """A grid for each shape of pair: the fastest forced engine, and how auto compares."""
    measured = {name: times for _, cells in results.of("sweep") for name, times in cells.items()}
    side, high, panel_width, panel_height = 46, 26, 310, 200
    small = 'font-size="11"'
    colours = {name or "all stopped": colour for name, colour in ENGINE_COLOURS.items()}
    parts = _legend(16, 50, colours)
    parts.append(
        _text(420, 50, f"Figure: auto's time ÷ that engine's. Framed: over {planner.TARGET}")
    )
    for place, (shape, title) in enumerate(planner.SHAPES.items()):
        left, top = 80 + place % 3 * panel_width, 96 + place // 3 * panel_height
        parts.append(_text(left, top - 8, title, style='font-weight="bold"'))
        bottom = top + high * len(planner.DIVERGENCES)
        for column, length in enumerate(planner.LENGTHS):
            label = f"{length // 1000} kb" if length >= 1000 else f"{length} bp"
            parts.append(_text(left + (column + 0.5) * side, bottom + 14, label, "middle", small))
        for line, share in enumerate(planner.DIVERGENCES):
            y = bottom - (line + 1) * high
            parts.append(_text(left - 6, y + 16, divergence(share), "end", small))
            for column, length in enumerate(planner.LENGTHS):
                if times := measured.get(planner.Cell(shape, length, share).name):
                    winner, over = planner.verdict(times)
                    frame = f'stroke="{INK}" stroke-width="2"' * ((over or 0) > planner.TARGET)
                    x = left + column * side
                    parts.append(_box(x, y, side - 2, high - 2, ENGINE_COLOURS[winner], frame))
                    parts.append(
                        _text(x + 22, y + 16, f"{over:.2f}" if over else "", "middle", small)
                    )
    title = "The fastest forced engine, by the reference's length and the divergence"
    return _svg(3 * panel_width + 20, 2 * panel_height + 56, title, parts)
