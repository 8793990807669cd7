"""Results as HTML, for a notebook."""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Iterable
from html import escape
from typing import TYPE_CHECKING

import pandas

if TYPE_CHECKING:
    from ._results import Figure, Result, Results

# A longer table is a series, which its figure shows better.
MOST_SHOWN_ROWS = 20


def _paragraphs(texts: Iterable[str], label: str = "") -> str:
    lead = f"<strong>{label}:</strong> " if label else ""
    return "".join(f"<p>{lead}{escape(text)}</p>" for text in texts if text)


def _table(name: str, frame: pandas.DataFrame, is_open: bool) -> str:
    cells = frame.to_html(index=False, na_rep="", max_rows=MOST_SHOWN_ROWS, border=0)
    rows = "1 row" if len(frame) == 1 else f"{len(frame)} rows"
    return f"<details{' open' if is_open else ''}><summary>{escape(name)} ({rows})</summary>{cells}</details>"


def _figure(figure: Figure) -> str:
    # As an image, a drawing shares no identifiers with the others on the page.
    drawing = b64encode(figure.render("svg")).decode()
    caption = escape(figure.caption)
    return f'<img src="data:image/svg+xml;base64,{drawing}" alt="{caption}"><p><em>{caption}</em></p>'


def _section(result: Result) -> str:
    parts = [f"<h4>{escape(result.name)}</h4>", _paragraphs([result.error], "Error")]
    parts += [_paragraphs(result.notes), _paragraphs(result.warnings, "Warning")]
    parts += map(_figure, list(result.figures.values())[:1])
    if result.values:
        values = pandas.DataFrame({"name": list(result.values), "value": list(result.values.values())})
        parts.append(f"<details><summary>values</summary>{values.to_html(index=False, na_rep='', border=0)}</details>")
    for place, (name, frame) in enumerate(result.tables.items()):
        parts.append(_table(name, frame, is_open=place == 0 and len(frame) <= MOST_SHOWN_ROWS))
    if len(result.figures) > 1:
        parts.append(_paragraphs([", ".join(result.figures)], "Figures"))
    return "".join(parts)


def _as_plain_text(html: str) -> str:
    """Keeps MathJax 2 and 3 from reading what lies between two dollar signs as a formula."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{html}</div>'


def result_html(result: Result) -> str:
    return _as_plain_text(_section(result))


def results_html(results: Results) -> str:
    remarks = _paragraphs(results.notes, "Note") + _paragraphs(results.warnings, "Warning")
    return _as_plain_text("".join(map(_section, results.values())) + remarks)
