"""How results show in a notebook."""

import html
import itertools
from collections.abc import Mapping, Sequence

ROWS_SHOWN = 20


def table(columns: Mapping[str, Sequence[object]]) -> str:
    def row(tag: str, cells: Sequence[object]) -> str:
        return "<tr>" + "".join(f"<{tag}>{html.escape(_shown(cell))}</{tag}>" for cell in cells) + "</tr>"

    count = len(next(iter(columns.values()), []))
    rows = "".join(row("td", cells) for cells in itertools.islice(zip(*columns.values(), strict=True), ROWS_SHOWN))
    rest = f"<p>The first {ROWS_SHOWN} of {count:,} rows.</p>" if count > ROWS_SHOWN else ""
    # The classes keep notebooks from typesetting what stands between two dollar signs.
    head = f'<table class="tex2jax_ignore mathjax_ignore"><thead>{row("th", list(columns))}</thead>'
    return f"{head}<tbody>{rows}</tbody></table>{rest}"


def framed(page: str) -> str:
    """A frame keeps the report's styles and the notebook's apart."""
    style = "width:100%;height:720px;border:1px solid #8884;border-radius:8px;resize:vertical"
    # In a frame without an address of its own, a link to a section would load the notebook.
    page = page.replace("</head>", '<base href="about:srcdoc"></head>', 1)
    return f'<iframe title="allocade report" sandbox style="{style}" srcdoc="{html.escape(page)}"></iframe>'


def _shown(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.2f}" if abs(value) >= 1 or value == 0 else f"{value:.3g}"
    return "" if value is None else str(value)
