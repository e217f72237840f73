"""Markdown tables, and putting them between their markers in the pages of docs/performance/."""

import re
from collections.abc import Iterable

from bench.tools import ROOT

FOLDER = ROOT / "docs/performance"
MARKED = re.compile(r"<!-- table: (\S+) -->\n.*?<!-- end -->", re.DOTALL)
# A row of a table: its cell under each heading.
Line = dict[str, str]
Tables = dict[str, list[Line]]


def markdown(lines: list[Line]) -> str:
    columns = list(dict.fromkeys(column for line in lines for column in line))
    cells = [columns, *([line.get(column, "–") for column in columns] for line in lines)]
    text = [f"| {' | '.join(row)} |" for row in cells]
    return "\n".join([text[0], "|---" * len(columns) + "|", *text[1:]])


def print_tables(tables: Tables) -> None:
    for name, lines in tables.items():
        print(f"## {name}\n\n{markdown(lines)}\n")


def shown() -> set[str]:
    """The names of the tables that the pages have markers for."""
    return {name for page in FOLDER.glob("*.md") for name in MARKED.findall(page.read_text())}


def _for_users(lines: Iterable[Line]) -> list[Line]:
    """The docs say what users get. Targets, and the marks of misses, are for the developers."""
    return [
        {name: cell.replace("**", "") for name, cell in line.items() if name != "Target"}
        for line in lines
    ]


def write_tables(tables: Tables) -> None:
    def replace(found: re.Match[str]) -> str:
        name = found[1]
        if name not in tables:
            return found[0]
        return f"<!-- table: {name} -->\n{markdown(_for_users(tables[name]))}\n<!-- end -->"

    for page in FOLDER.glob("*.md"):
        page.write_text(MARKED.sub(replace, page.read_text()))
