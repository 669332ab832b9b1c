"""Users' text in HTML and Markdown, where it must stay text."""

import html
from collections.abc import Iterable, Sequence


def html_text(text: str) -> str:
    """Text that HTML leaves alone. Typesetters skip <code>, so a name with $ in it stays text too."""
    style = "font-family:inherit;background:none;padding:0;white-space:pre-wrap"
    return f'<code style="{style}">{html.escape(text)}</code>'


def html_lines(head: str, *rest: str) -> str:
    """A bold line, and plain ones below it."""
    return "".join(
        f"<div>{line}</div>" for line in (f"<strong>{html_text(head)}</strong>", *map(html_text, rest))
    )


def html_table(rows: Iterable[Sequence[str]], heading: Sequence[str] = ()) -> str:
    def row(cells: Sequence[str], tag: str) -> str:
        return (
            "<tr>"
            + "".join(f'<{tag} style="text-align:left">{html_text(c)}</{tag}>' for c in cells)
            + "</tr>"
        )

    head = f"<thead>{row(heading, 'th')}</thead>" if heading else ""
    return f"<table>{head}<tbody>{''.join(row(cells, 'td') for cells in rows)}</tbody></table>"


def html_math(tex: str) -> str:
    return f"<div>$${html.escape(tex, quote=False)}$$</div>" if tex else ""


def markdown_text(text: str) -> str:
    """Text that Markdown, HTML and MathJax all leave alone."""
    escaped = "".join(f"&#{ord(c)};" if c in "\\`*_[]<>&|~#!" or not c.isprintable() else c for c in text)
    return escaped.replace("$", "<span>&#36;</span>")
