"""Putting tables into a page of the docs, beside those that other runs have put there."""

import re
from collections.abc import Collection

from bench.tables import Line, markdown

MARKED = re.compile(r"<!-- table: (\S+) -->\n(.*?)<!-- end -->", re.DOTALL)
# Each line of these says, in its column `Tables`, which tables it holds for.
SHARED = ("machine", "builds")


def parse(table: str) -> list[Line]:
    cells = [line[2:-2].split(" | ") for line in table.splitlines()]
    return [dict(zip(cells[0], line, strict=True)) for line in cells[2:]]


def marked(page: str) -> set[str]:
    """The names of the tables that `page` has markers for."""
    return {name for name, _ in MARKED.findall(page)}


def without_targets(table: str) -> str:
    """The docs say what users get. Targets, and the marks of misses, are for the developers."""
    lines = parse(table.replace("**", ""))
    kept = ({name: cell for name, cell in line.items() if "Target" not in name} for line in lines)
    return markdown(kept) or table


def merge(old: str, new: str, replaced: Collection[str]) -> str:
    """The lines of `new`, and those of `old` as far as they are about tables that stay."""
    merged: dict[tuple[tuple[str, str], ...], list[str]] = {}
    for table, dropped in ((old, replaced), (new, ())):
        for line in parse(table):
            names = [name for name in line.pop("Tables").split(", ") if name not in dropped]
            merged.setdefault(tuple(line.items()), []).extend(names)
    return markdown(dict(k) | {"Tables": ", ".join(names)} for k, names in merged.items() if names)


def fill(page: str, tables: dict[str, str]) -> str:
    """Put each table between its markers in `page`."""

    def replace(found: re.Match[str]) -> str:
        name, old = found.groups()
        if name not in tables:
            return found[0]
        table = (
            merge(old, tables[name], tables) if name in SHARED else without_targets(tables[name])
        )
        return f"<!-- table: {name} -->\n{table}\n<!-- end -->"

    return MARKED.sub(replace, page)
