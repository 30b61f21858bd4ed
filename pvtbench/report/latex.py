"""Tables that fit a journal's page and need only booktabs: long text wraps, and large tables come in parts."""

import math
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from pvtbench.output import slug
from pvtbench.report import escape

# Sizes are counted in characters and lines of \footnotesize, for the article class's narrow page.
PAGE_WIDTH = 78
COLUMN_WIDTH = 52
PAGE_LINES = 44
PADDING = 2
MOST_WAITING = 4  # LaTeX stops with an error when too many floats wait for a page.
NARROWEST_TEXT = 16
_SIGNED = re.compile(r"(?<![\w.])(-?\d+(?:\.\d+)?)(?:[eE]([+-]?\d+))?(?![\w.])")


class Entry(NamedTuple):
    text: str
    is_number: bool = False
    best: bool = False

    @property
    def width(self) -> int:
        return len(self.text) + (2 * self.text.count("e") if self.is_number else 0)


def booktabs(
    name: str, caption: str, header: Sequence[str], rows: Sequence[Sequence[Entry]], numeric: Sequence[bool], note: str
) -> str:
    natural = [max([len(heading), *(row[c].width for row in rows)]) for c, heading in enumerate(header)]
    widths = _fit(natural, [_narrowest(header[c], [row[c] for row in rows], numeric[c]) for c in range(len(header))])
    kind = "table" if _total(widths) <= COLUMN_WIDTH else "table*"
    parts = [(group, block) for group in _column_groups(widths) for block in _row_blocks(rows, group, widths)]
    lines = [r"% Needs \usepackage{booktabs}."]
    for number, (group, block) in enumerate(parts):
        title = escape.latex(caption) + (f" (Part {number + 1} of {len(parts)}.)" if len(parts) > 1 else "")
        columns = "".join(
            "r" if numeric[c] else _paragraph(widths[c]) if widths[c] < natural[c] else "l" for c in group
        )
        lines += [
            rf"\begin{{{kind}}}[htbp]",
            r"\centering",
            rf"\caption{{{title}}}",
            rf"\label{{tab:{slug(name)}{f':{number + 1}' if number else ''}}}",
            r"\smallskip\footnotesize\setlength{\tabcolsep}{4pt}",
            rf"\begin{{tabular}}{{@{{}}{columns}@{{}}}}",
            r"\toprule",
            _row([_heading(header[c], widths[c], numeric[c]) for c in group]),
            r"\midrule",
            *(_row([_entry(row[c], widths[c]) for c in group]) for row in block),
            r"\bottomrule",
            r"\end{tabular}",
            *([rf"\par\smallskip\parbox{{\linewidth}}{{{escape.latex(note)}}}"] if note else []),
            rf"\end{{{kind}}}",
        ]
        if len(parts) > MOST_WAITING:
            lines.append(r"\clearpage")
    return "\n".join(lines) + "\n"


def _narrowest(heading: str, entries: Sequence[Entry], numeric: bool) -> int:
    widest = max((entry.width for entry in entries), default=0)
    longest_word = max(map(len, heading.split()), default=0)
    return max(widest if numeric else min(widest, NARROWEST_TEXT), min(longest_word, NARROWEST_TEXT), len(heading) // 3)


def _total(widths: Sequence[int]) -> int:
    return sum(widths) + PADDING * (len(widths) - 1)


def _fit(natural: Sequence[int], narrowest: Sequence[int]) -> list[int]:
    """Narrow the column with most to spare, until the table fits or none can give more."""
    widths = list(natural)
    while _total(widths) > PAGE_WIDTH:
        column = max(range(len(widths)), key=lambda c: widths[c] - narrowest[c])
        if widths[column] <= narrowest[column]:
            break
        widths[column] -= 1
    return widths


def _column_groups(widths: Sequence[int]) -> Iterator[list[int]]:
    """Columns that fit side by side. Each group repeats the first, which names the rows."""
    group = [0]
    for column in range(1, len(widths)):
        if len(group) > 1 and _total([widths[c] for c in (*group, column)]) > PAGE_WIDTH:
            yield group
            group = [0]
        group.append(column)
    yield group


def _row_blocks(
    rows: Sequence[Sequence[Entry]], group: Sequence[int], widths: Sequence[int]
) -> Iterator[list[Sequence[Entry]]]:
    block: list[Sequence[Entry]] = []
    used = 0
    for row in rows:
        height = max(max(1, math.ceil(row[c].width / max(1, widths[c]))) for c in group)
        if block and used + height > PAGE_LINES:
            yield block
            block, used = [], 0
        block.append(row)
        used += height
    yield block


def _length(characters: int) -> str:
    return f"{characters * 0.5:g}em"


def _paragraph(width: int) -> str:
    return f"p{{{_length(width)}}}"


def _row(entries: Sequence[str]) -> str:
    # \raggedright takes \\ for its own use.
    return " & ".join(entries) + (r" \tabularnewline" if entries[-1].startswith(r"\raggedright") else r" \\")


def _heading(text: str, width: int, numeric: bool) -> str:
    if len(text) <= width:
        return escape.latex(text)
    side = r"\raggedleft" if numeric else r"\raggedright"
    return rf"\parbox[b]{{{_length(width)}}}{{{side} {_breakable(text)}}}"


def _breakable(text: str) -> str:
    return re.sub(r"(\\_|[,=/])(?=[A-Za-z0-9])", r"\1\\allowbreak{}", escape.latex(text))


def _entry(entry: Entry, width: int) -> str:
    wraps = entry.width > width
    if entry.is_number:
        pieces = _SIGNED.split(entry.text)
        text = escape.latex(pieces[0])
        for mantissa, exponent, after in zip(pieces[1::3], pieces[2::3], pieces[3::3], strict=True):
            power = rf"{{\times}}10^{{{int(exponent)}}}" if exponent else ""
            text += (f"${mantissa}{power}$" if power or mantissa.startswith("-") else mantissa) + escape.latex(after)
    else:
        text = _breakable(entry.text) if wraps else escape.latex(entry.text)
    text = rf"\textbf{{\boldmath {text}}}" if entry.best else text
    return rf"\raggedright {text}" if wraps else text
