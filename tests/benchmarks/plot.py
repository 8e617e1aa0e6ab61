"""Round trips by percentile, as an SVG. Both axes are logarithmic, so that the tail has room."""

from html import escape
from math import ceil, floor, log10

_WIDTH, _LEFT, _RIGHT, _TOP, _BOTTOM = 720, 70, 690, 20, 320
_NINES, _STEPS = 4, 20  # out to p99.99, with so many points for each nine
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7")


def percentile_plot(curves):
    """`curves` has RoundTrips by their label."""
    low = floor(log10(min(each.us(0) for each in curves.values())))
    high = max(low + 1, ceil(log10(max(each.us(_percentile(_NINES)) for each in curves.values()))))

    def x(nines):
        return round(_LEFT + (_RIGHT - _LEFT) * nines / _NINES, 1)

    def y(us):
        return round(_BOTTOM - (_BOTTOM - _TOP) * (log10(us) - low) / (high - low), 1)

    parts = []
    for power in range(low, high + 1):
        us = 10**power
        parts.append(f'<path d="M{_LEFT} {y(us)}H{_RIGHT}" stroke="#ddd"/>')
        parts.append(_text(_LEFT - 8, y(us) + 4, f"{us:g} µs" if us < 1000 else f"{us // 1000:,} ms", "end"))
    for nines in (log10(2), *range(1, _NINES + 1)):
        parts.append(f'<path d="M{x(nines)} {_TOP}V{_BOTTOM}" stroke="#ddd"/>')
        parts.append(_text(x(nines), _BOTTOM + 18, f"p{_percentile(nines):g}", "middle"))
    for index, (label, trips) in enumerate(curves.items()):
        # A curve ends where its requests run out.
        steps = [step / _STEPS for step in range(_NINES * _STEPS + 1) if 10 ** (step / _STEPS) <= len(trips)]
        points = " ".join(f"{x(nines)},{y(trips.us(_percentile(nines)))}" for nines in steps)
        stroke, row = f'stroke="{_COLOURS[index % len(_COLOURS)]}" stroke-width="2"', _BOTTOM + 44 + 18 * index
        parts.append(f'<polyline points="{points}" fill="none" {stroke}/>')
        parts += [f'<path d="M{_LEFT} {row - 4}h24" {stroke}/>', _text(_LEFT + 32, row, label, "start")]
    size = f'width="{_WIDTH}" height="{_BOTTOM + 44 + 18 * len(curves)}"'
    opening = f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="12">'
    heading = ["<title>Round trip by percentile</title>", f'<rect {size} fill="#fff"/>']
    return "\n".join([opening, *heading, *parts, "</svg>\n"])


def _percentile(nines):
    return 100 * (1 - 10**-nines)


def _text(x, y, words, anchor):
    return f'<text x="{x}" y="{y:.1f}" text-anchor="{anchor}">{escape(words)}</text>'
