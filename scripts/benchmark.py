#!/usr/bin/env python3
"""Time pairlane beside its peers, check that all agree, and print the tables.

docs/performance/method.md describes the workloads and the method,
and running.md how to add peers.
"""

import argparse
import json
import os
import re
import sys
import time
from dataclasses import asdict
from fnmatch import fnmatch
from pathlib import Path

from bench import charts, groups, options, page, peers, planner, tables
from bench.datasets import Datasets
from bench.rig import Rig, back_ends, build
from bench.rows import ROWS, Row
from bench.tables import Results
from bench.tools import ROOT, Failure, log, run
from bench.workloads import Workloads


def arguments() -> tuple[argparse.Namespace, list[Row]]:
    parser = argparse.ArgumentParser(description=__doc__)
    option = parser.add_argument
    option("rows", nargs="*", default=["*"], help="tables or rows: edit, cigar/short, '*/hifi'")
    option("--list", action="store_true", help="print the names of the rows")
    option("--seed", type=int, default=1, help="another seed gives other sequences of each kind")
    option("--data", type=Path, metavar="DIR", help="real sets that are already at hand")
    option("--peers", type=Path, metavar="FILE", help="a TOML file of your own commands to time")
    option("--runs", type=int, default=3, help="runs for each median (default: %(default)s)")
    option("--seconds", type=float, default=0.6, help="for a peer's run (default: %(default)s)")
    option("--work", type=Path, default=ROOT / "target/benchmark", metavar="DIR", help="scratch")
    option("--results", type=Path, metavar="FILE", help="JSON to merge into (default: in --work)")
    option("--programs", type=Path, nargs=2, metavar=("PAIRLANE", "DRIVER"), help="build nothing")
    option("--prepare", action="store_true", help="only make the workloads and build the peers")
    option("--report", action="store_true", help="only print the results that are kept")
    option("--docs", action="store_true", help="also rewrite the tables and pictures in docs/")
    args = parser.parse_args()
    if args.runs < 1 or args.seconds <= 0:
        parser.error("--runs and --seconds must be positive")
    if args.data and not args.data.is_dir():
        parser.error(f"{args.data} is not a folder")
    for pattern in args.rows:
        if not any(selects(pattern, row) for row in ROWS):
            parser.error(f"no row matches {pattern}: see --list")
    args.work = args.work.resolve()
    args.results = args.results or args.work / f"results-{args.seed}.json"
    return args, [row for row in ROWS if any(selects(pattern, row) for pattern in args.rows)]


def selects(pattern: str, row: Row) -> bool:
    return any(fnmatch(name, pattern) for name in (row.name, row.table, row.name.split(":")[0]))


def prepare(args: argparse.Namespace, rows: list[Row]) -> Rig:
    """Build and make all that `rows` need, so that nothing else runs between the timings."""
    pairlane, driver = (path.resolve() for path in args.programs) if args.programs else build()
    named = peers.from_file(args.peers) if args.peers else []
    everyone = {p.name: p for p in [*peers.from_registries(args.work / "peers", driver), *named]}
    needed = [peer for peer in everyone.values() if any(peer.runs_on(row.name) for row in rows)]
    for peer in needed:
        peers.prepare(peer, args.work / "peers")
    data = Datasets(args.work / "datasets", args.data)
    workloads = Workloads(args.work / f"seed-{args.seed}", args.seed, data)
    rig = Rig(pairlane, driver, back_ends(driver), needed, workloads, args.runs, args.seconds)
    for row in rows:
        if row.table == "sweep":
            planner.sweep_files(rig, row.workload)
        elif row.workload in groups.FILES:
            groups.prepare(rig, row.workload)
        elif row.table in ("compressed", "feeding", "sam"):
            workloads.in_form(row.workload, row.task)
        elif row.table in ("modes", "coordinates"):
            options.scored_pairs(rig, row.workload)
        elif row.table == "by-name":
            options.named_files(rig, row.workload)
        else:
            workloads.files(row.workload)
    # The system would otherwise write the new files out while the first rows are timed.
    os.sync()
    return rig


def machine(rig: Rig) -> dict[str, str]:
    info = dict(re.findall(r"^(.+?)\s*: (.*)$", peers.cpu_info(), re.MULTILINE))
    model = f" (family {info['cpu family']}, model {info['model']})" if "model" in info else ""
    return {
        "CPU": info.get("model name", os.uname().machine) + model,
        "Cores": str(len(os.sched_getaffinity(0))),
        "Rust": run(["rustc", "--version"], ROOT).split()[1],
        "GCC": run(["gcc", "-dumpfullversion"]).strip(),
        "Seed": str(rig.workloads.seed),
        "Runs": str(rig.runs),
    }


def measure(rig: Rig, rows: list[Row], results: Results, path: Path) -> list[str]:
    """Merge `rows` into `results`, saving after each. Returns the failures."""
    if results.rows and results.machine != machine(rig):
        raise Failure(f"{path} is from {results.machine}: name another file with --results")
    results.machine = machine(rig)
    results.builds |= {peer.name: peer.build for peer in rig.peers}
    failures = []
    for row in rows:
        start = time.perf_counter()
        results.rows.pop(row.name, None)
        try:
            figures = row.measure(rig, row.name, row.task, row.workload)
            results.rows[row.name] = figures | {"workload": rig.workloads.actual(row.workload)}
            log(f"{row.name}: done in {time.perf_counter() - start:.1f} s")
        except Failure as failure:
            failures.append(f"{row.name}: {failure}")
            log(failures[-1])
        path.write_text(json.dumps(asdict(results), indent=1) + "\n")
    return failures


def write_docs(results: Results) -> None:
    """Rewrite the tables and pictures of the pages. They name one machine, so all or none."""
    shown = page.shown() | {"sweep"}
    rows = [row for row in ROWS if row.table in shown]
    if missing := [row.name for row in rows if row.name not in results.rows]:
        raise Failure(f"the docs stay as they are until these rows are run: {' '.join(missing)}")
    page.write_tables(tables.render(results, rows))
    (page.FOLDER / "speed.svg").write_text(charts.speed(results))
    (page.FOLDER / "engines.svg").write_text(charts.sweep(results))


def main() -> None:
    args, rows = arguments()
    if args.list:
        print(*(row.name for row in rows), sep="\n")
        return
    results = Results(**json.loads(args.results.read_text()) if args.results.exists() else {})
    failures = []
    if not args.report:
        rig = prepare(args, rows)
        if args.prepare:
            return
        failures = measure(rig, rows, results, args.results)
    page.print_tables(tables.render(results, rows))
    if failures:
        raise Failure("\n".join(failures))
    if args.docs:
        write_docs(results)


if __name__ == "__main__":
    try:
        main()
    except Failure as error:
        sys.exit(f"error: {error}")
