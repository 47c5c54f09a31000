"""HTML for notebooks. Every name goes through `escape`."""

from collections.abc import Iterable, Sequence
from html import escape

MAX_ROWS = 30
MAX_PICTURES = 12


def table(heading: Sequence[str], rows: Sequence[Sequence[object]], total: int) -> str:
    """The first of `total` rows."""

    def row(tag: str, cells: Iterable[object]) -> str:
        return f"<tr>{''.join(f'<{tag}>{escape(str(cell))}</{tag}>' for cell in cells)}</tr>"

    shown = rows[:MAX_ROWS]
    rest = f"<p>... and {total - len(shown):,} more</p>" if total > len(shown) else ""
    return f"<table>{row('th', heading)}{''.join(row('td', it) for it in shown)}</table>{rest}"


def text(content: str) -> str:
    return f"<pre>{escape(content)}</pre>"


def figure(caption: str, svg: str | None) -> str:
    style = "margin:0 1.5em 1em 0;max-width:100%;overflow:auto"
    return f'<figure style="{style}"><figcaption>{escape(caption)}</figcaption>{svg or ""}</figure>'


def gallery(figures: Sequence[str], total: int) -> str:
    """The first of `total` figures, side by side."""
    rest = f"<p>... and {total - len(figures):,} more</p>" if total > len(figures) else ""
    return f'<div style="display:flex;flex-wrap:wrap">{"".join(figures)}</div>{rest}'
