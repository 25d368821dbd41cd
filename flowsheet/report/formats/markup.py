"""Documents as HTML and as Markdown."""

import re
from collections.abc import Iterable
from html import escape

from flowsheet.report.document import Column, Document, Table
from flowsheet.report.formatting import formatted_tables


def to_html(document: Document) -> str:
    """Return a fragment of HTML, which takes its style from the page or notebook around it."""
    parts = [f"<h3>{escape(document.title)}</h3>", *(f"<p>{escape(text)}</p>" for text in document.paragraphs)]
    for table in formatted_tables(document):
        parts += [f"<h4>{escape(table.title)}</h4>", _html_table(table)]
        parts += [f"<p><small>{escape(note)}</small></p>" for note in table.notes]
    return "\n".join(['<div class="flowsheet">', *parts, "</div>"])


def _html_table(table: Table) -> str:
    alignments = ["right" if column.numeric else "left" for column in table.columns]

    def row(tag: str, cells: Iterable[object]) -> str:
        return "".join(
            f'<{tag} style="text-align: {alignment}">{escape(str(cell))}</{tag}>'
            for cell, alignment in zip(cells, alignments, strict=True)
        )

    body = "\n".join(f"<tr>{row('td', cells)}</tr>" for cells in table.rows)
    head = row("th", map(heading, table.columns))
    return f"<table>\n<thead><tr>{head}</tr></thead>\n<tbody>\n{body}\n</tbody>\n</table>"


def heading(column: Column) -> str:
    """Return a column's name and unit on one line."""
    return f"{column.name} [{column.measure}]" if column.measure else column.name


def to_markdown(document: Document, level: int = 1) -> str:
    """Return the document as Markdown, under a heading of the given level."""
    blocks = [f"{'#' * level} {document.title}", *document.paragraphs]
    for table in formatted_tables(document):
        lines = [
            _markdown_row(map(heading, table.columns)),
            _markdown_row("--:" if column.numeric else "---" for column in table.columns),
            *(_markdown_row([f"`{name}`", *rest]) for name, *rest in table.rows),
        ]
        blocks += [f"**{table.title}**", "\n".join(lines), *table.notes]
    return "\n\n".join(blocks)


def _markdown_row(cells: Iterable[object]) -> str:
    texts = [re.sub(r"\s+", " ", str(cell)).replace("|", r"\|") for cell in cells]
    return f"| {' | '.join(texts)} |"
