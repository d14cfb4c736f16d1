"""An answer as one HTML file that loads nothing from elsewhere."""

import base64
import html
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np

from choquet_gui import __version__
from choquet_gui.core.analysis.distributions import Distribution
from choquet_gui.core.answer import bars, directions, naming, sheet, text
from choquet_gui.core.answer.mathematics import AFTER_THE_PLAN, Mathematics
from choquet_gui.core.answer.model import Answer, Assurance, Chart, PlanAnswer
from choquet_gui.core.cancelling import Tick, no_tick
from choquet_gui.core.formats import writing
from choquet_gui.core.model import names
from choquet_gui.core.model.precision import TableUnit

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_STYLE = """
:root { color-scheme: light; print-color-adjust: exact; -webkit-print-color-adjust: exact }
body { font: 16px/1.45 system-ui, sans-serif; color: #111; background: #fff; max-width: 46em; margin: 2em auto;
  padding: 0 1em; overflow-wrap: anywhere }
h1 { font-size: 1.7em; line-height: 1.2; margin: .4em 0 .2em }
h2 { font-size: 1.1em; margin: 1.4em 0 .3em; break-after: avoid }
p, ul { margin: .4em 0; break-inside: avoid }
.trip, footer, figcaption, .caption { color: #555; font-size: .9em }
.headline { font-size: 1.25em }
.badge { font-size: .5em; font-weight: 400; padding: .2em .6em; border-radius: 1em; background: #fdf0d0;
  vertical-align: middle; white-space: nowrap }
.badge.proved { background: #ccece3 }
.warning { background: #f7dfcc; border-left: .3em solid #d55e00; padding: .4em .8em; margin: .8em 0 }
figure { margin: 1em 0; break-inside: avoid }
img, svg { width: 100%; height: auto; display: block }
img { border: 1px solid #ccc; box-sizing: border-box }
table { border-collapse: collapse; width: 100% }
tr { break-inside: avoid }
.streets th, .streets td { border-bottom: 1px solid #ddd; padding: .15em .5em; text-align: right }
.streets td { font-variant-numeric: tabular-nums; white-space: nowrap }
.streets th:first-child { text-align: left }
.streets tbody th, .bars th { font-weight: 400 }
.closed { color: #a34700; font-weight: 600 }
.bars th { text-align: right; padding-right: .6em; width: 25% }
.bars td { padding: .15em 0; font-size: .85em; white-space: nowrap }
.bar, .key { display: inline-block; height: .9em; margin-right: .4em; vertical-align: middle }
.key { width: .9em; margin-left: .8em }
.route { background: #009e73; stroke: #009e73 }
.rival { background: #b8508a; stroke: #b8508a }
.plan { background: #0072b2 }
.closed .bar { opacity: .3 }
svg text { font-size: 12px; fill: #333 }
footer { margin-top: 2em; border-top: 1px solid #ccc; padding-top: .5em; break-inside: avoid }
@page { margin: 16mm }
@media print { body { font-size: 10.5pt; margin: 0; max-width: none } img { max-height: 11cm; width: auto } }
"""
_LONGEST_BAR = 70
"""In percent of its cell. The rest is for the figure."""
_CURVE_LEFT = 50
_CURVE_RIGHT = 680
_CURVE_TOP = 10
_CURVE_BOTTOM = 190
_SERIES_CLASSES = "route", "rival"


def write(path: Path, answer: Answer, mathematics: Mathematics, map_png: bytes, tick: Tick = no_tick) -> None:
    writing.write_lines(path, _page(answer, mathematics, map_png), tick)


def _text(words: str) -> str:
    """Users' words as text, whatever they hold."""
    return html.escape(re.sub("[\x00-\x08\x0b-\x1f\x7f\ufffe\uffff]", " ", words))


def _paragraphs(sentences: Iterable[str], style: str = "") -> Iterator[str]:
    opening = f'<p class="{style}">' if style else "<p>"
    return (f"{opening}{_text(sentence)}</p>" for sentence in sentences if sentence)


def _page(answer: Answer, mathematics: Mathematics, map_png: bytes) -> Iterator[str]:
    instance = answer.instance
    trip = ": ".join(part for part in (instance.name, naming.trip(instance)) if part)
    yield '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">'
    yield '<meta name="viewport" content="width=device-width, initial-scale=1">'
    yield f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
    yield '<link rel="icon" href="data:,">'
    yield f"<title>{_text(trip)}</title>\n<style>{_STYLE}</style>\n</head>\n<body>"
    yield from _paragraphs([trip], "trip")
    yield from _words(answer)
    if answer.plan:
        yield from _plan(answer, answer.plan)
    yield from _paragraphs([answer.plan_note])
    picture = base64.b64encode(map_png).decode()
    yield f'<figure><img alt="The map, with its legend" src="data:image/png;base64,{picture}"></figure>'
    if answer.chart == Chart.BARS:
        yield from _bars(answer)
    if answer.chart == Chart.CURVES:
        yield from _curves(answer)
    if answer.assumptions:
        yield "<h2>This assumes</h2>\n<ul>"
        yield from (f"<li>{_text(assumption.text)}</li>" for assumption in answer.assumptions)
        yield "</ul>"
    if answer.plan:
        yield "<h2>What happens in each scenario</h2>"
        plan = answer.plan.plan
        yield from _paragraphs(
            directions.story(instance, plan, scenario) for scenario in range(len(instance.scenarios))
        )
    if answer.route or answer.way:
        yield "<h2>The way</h2>"
        yield from _paragraphs(answer.way.split("\n"))
    if answer.streets:
        yield from _streets(answer)
    yield "<h2>The mathematics</h2>"
    if mathematics.plan:
        yield from _paragraphs([*mathematics.plan, AFTER_THE_PLAN])
    yield from _paragraphs([mathematics.equivalent, mathematics.value, mathematics.verdict, *mathematics.explanations])
    yield from _paragraphs([mathematics.path])
    yield "<footer>"
    yield from _paragraphs([instance.credit, f"Made with Choquet Explorer {__version__}."])
    yield "<p>The method is from Lucie Galand and Patrice Perny,"
    yield "<cite>Search for Choquet-optimal paths under uncertainty</cite>.</p>"
    yield "</footer>\n</body>\n</html>"


def _words(answer: Answer) -> Iterator[str]:
    if answer.heading or answer.cautions:
        yield '<div class="warning">'
        if answer.heading:
            yield f"<p><strong>{_text(answer.heading)}</strong></p>"
        yield from _paragraphs([" ".join(answer.cautions)])
        yield "</div>"
    if answer.route is None:
        return
    yield _title(answer.title, answer.assurance)
    yield from _paragraphs([answer.headline], "headline")
    yield from _paragraphs([" ".join(answer.details), answer.why])


def _title(title: str, assurance: Assurance) -> str:
    if assurance == Assurance.PROVED:
        badge = f'<span class="badge proved">✓ {assurance.value}</span>'
    else:
        badge = f'<span class="badge">{assurance.value}</span>'
    return f"<h1>{_text(title)} {badge}</h1>"


def _plan(answer: Answer, offered: PlanAnswer) -> Iterator[str]:
    if answer.route:
        yield f"<h2>{text.BESIDE_THE_ROUTE}</h2>"
    yield _title(offered.title, offered.assurance)
    yield from _paragraphs([offered.headline], "headline")
    for turning in offered.directions.turnings:
        words = _text(directions.as_listed(answer.instance, offered.directions, turning))
        yield f'<p style="margin-left:{1.2 * turning.depth:.1f}em">{words}</p>'
    yield from _paragraphs([" ".join(offered.details), offered.worth])


def _key(titles: Sequence[str], styles: Sequence[str], ending: str = "") -> str:
    keys = (f'<span class="key {style}"></span>{_text(title)}' for style, title in zip(styles, titles, strict=False))
    return f"<figcaption>{''.join(keys)} {ending}</figcaption>"


def _bars(answer: Answer) -> Iterator[str]:
    series = bars.series(answer)
    styles = ("route", "plan") if answer.plan else _SERIES_CLASSES
    yield f'<figure>{_key([drawn.name for drawn in series], styles)}\n<table class="bars">'
    for scenario, title in enumerate(names.scenario_titles(answer.instance)):
        yield f'<tr><th scope="row">{_text(title)}</th><td>'
        for style, drawn in zip(styles, series, strict=False):
            bar = drawn.bars[scenario]
            shape = f'<span class="bar {style}" style="width:{_LONGEST_BAR * bar.length:.1f}%"></span>'
            yield f'<div class="{"closed" if bar.closed else "open"}">{shape}{_text(bar.text)}</div>'
        yield "</td></tr>"
    yield "</table></figure>"


def _curves(answer: Answer) -> Iterator[str]:
    instance = answer.instance
    routes = [route for route in (answer.route, answer.rival) if route]
    curves = [Distribution.of(instance, route.arcs).steps() for route in routes]
    finite = np.concatenate([costs[costs < math.inf] for costs, _ in curves])
    if not len(finite):
        return
    low, high = float(finite.min()), float(finite.max())
    unit = TableUnit.of([low, high], instance.unit)

    def x(cost: float) -> float:
        return _CURVE_LEFT + (_CURVE_RIGHT - _CURVE_LEFT) * (cost - low) / (high - low or 1)

    def y(share: float) -> float:
        return _CURVE_BOTTOM - (_CURVE_BOTTOM - _CURVE_TOP) * share

    measure = f"so many {_text(unit.name)}" if unit.unit else "a cost"
    titles = ["Fixed route" if answer.plan else "This route", *(route.name for route in routes[1:])]
    ending = f"· The share of the scenarios within {measure}. Further left is better."
    yield f"<figure>{_key(titles, _SERIES_CLASSES, ending)}"
    yield '<svg viewBox="0 0 710 215" role="img" aria-label="Cumulative curves of the costs">'
    for share in (0, 0.5, 1):
        yield f'<path d="M{_CURVE_LEFT} {y(share)}H{_CURVE_RIGHT}" stroke="#ddd"/>'
        yield f'<text x="{_CURVE_LEFT - 6}" y="{y(share) + 4}" text-anchor="end">{100 * share:.0f} %</text>'
    for cost in np.unique(np.linspace(low, high, 5)).tolist():
        yield f'<text x="{x(cost):.1f}" y="{_CURVE_BOTTOM + 18}" text-anchor="middle">{_text(unit.show(cost))}</text>'
    for style, (costs, shares) in zip(_SERIES_CLASSES, curves, strict=False):
        corners = zip(costs[costs < math.inf].tolist(), shares[costs < math.inf].tolist(), strict=True)
        points = " ".join(f"{x(cost):.1f},{y(share):.1f}" for cost, share in corners)
        yield f'<polyline class="{style}" fill="none" stroke-width="2" points="{points}"/>'
    yield "</svg></figure>"


def _heading_row(titles: Sequence[str]) -> str:
    cells = "".join(f'<th scope="col">{_text(title)}</th>' for title in titles)
    return f"<thead><tr>{cells}</tr></thead>"


def _streets(answer: Answer) -> Iterator[str]:
    streets = sheet.street_sheet(answer)
    yield '<table class="streets">'
    yield _heading_row(["Street", *(["Metres"] if streets.has_lengths else []), *streets.titles])
    yield "<tbody>"
    for row in streets.rows:
        cells = [f'<th scope="row">{_text(row.street)}</th>']
        if streets.has_lengths:
            cells.append(f"<td>{sheet.metres_text(row.metres or 0)}</td>")
        for cost in row.costs:
            opening = '<td class="closed">' if cost.closed else "<td>"
            cells.append(f"{opening}{_text(sheet.cost_text(cost, streets.unit))}</td>")
        yield f"<tr>{''.join(cells)}</tr>"
    yield "</tbody></table>"
    yield from _paragraphs([streets.caption], "caption")
