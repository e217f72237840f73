#!/usr/bin/env python3
"""Run each `sh` block of README.md and docs/ as printed, with `pairlane` from PATH, and check the links.

Each page gets a scratch copy of the repository, so a block finds the files that earlier blocks of
its page wrote. A block is left out if the line above it is `<!-- not run: REASON -->`.
"""

import argparse
import re
import shutil
import subprocess
import sys
import tempfile
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from bench.tools import ROOT, run

BLOCK = re.compile(
    r"^(?: *<!-- not run: (?P<reason>[^\n]+?) -->\n+)? *```(?:sh|bash)\n(?P<code>.*?)^ *```$",
    re.MULTILINE | re.DOTALL,
)
SECONDS_FOR_A_BLOCK = 300


@dataclass(frozen=True)
class Block:
    line: int
    code: str
    reason_not_run: str | None


def blocks(page: Path) -> Iterator[Block]:
    text = page.read_text()
    for found in BLOCK.finditer(text):
        line = text.count("\n", 0, found.start("code"))
        yield Block(line, textwrap.dedent(found["code"]), found["reason"])


def anchors(page: Path) -> set[str]:
    prose = re.sub(r"```.*?```", "", page.read_text(), flags=re.DOTALL)
    headings = re.findall(r"^#+ (.*)", prose, re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def broken_links(page: Path) -> Iterator[str]:
    for link in re.findall(r"\]\((?!http)([^)\s]+)\)", page.read_text()):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            yield link


def copy_repository(folder: Path) -> None:
    listing = run(["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"], ROOT)
    for name in listing.split("\0"):
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(ROOT / name, folder / name)


def passes(code: str, folder: Path) -> bool:
    shell = ["timeout", str(SECONDS_FOR_A_BLOCK), "bash", "-euo", "pipefail", "-c", code]
    done = subprocess.run(
        shell, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, check=False
    )
    if done.returncode:
        output = (done.stdout[-500:] + done.stderr[-2000:]).decode(errors="replace")
        print(f"{code}\ngave status {done.returncode}:\n{output}")
    return done.returncode == 0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages", nargs="*", type=Path)
    parser.add_argument("--ran", action="append", default=[], help="a line that need not run again")
    args = parser.parse_args()
    counts = {"passed": 0, "failed": 0, "skipped": 0}
    for name in run(["git", "ls-files", "*.md"], ROOT).splitlines():
        for link in broken_links(ROOT / name):
            counts["failed"] += 1
            print(f"failed  {name}: the link to {link} is broken")
    for page in args.pages or [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]:
        with tempfile.TemporaryDirectory() as folder:
            copy_repository(Path(folder))
            for block in blocks(page):
                lines = block.code.splitlines()
                code = "\n".join(x for x in lines if x.split(" #")[0].strip() not in args.ran)
                if block.reason_not_run:
                    outcome = "skipped"
                else:
                    outcome = "passed" if passes(code, Path(folder)) else "failed"
                counts[outcome] += 1
                print(f"{outcome:8}{page.name}:{block.line} {block.reason_not_run or ''}")
    print("docs:", ", ".join(f"{count} {outcome}" for outcome, count in counts.items()))
    sys.exit(counts["failed"] > 0)


if __name__ == "__main__":
    main()
