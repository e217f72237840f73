"""The results as Markdown tables. A figure that misses its target is in bold."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from bench import planner
from bench.rig import Figures
from bench.rows import OVER_READING, ROWS, SERIAL_OVER_CAT, Row
from bench.whole_command import MEMORY_RUNS

FORMS = {"plain": "plain", "gz": "gzip", "bgzf": "BGZF"}
BACK_ENDS = {"avx512": "AVX-512", "avx2": "AVX2", "portable": "Portable"}
UNITS = ((1, "s"), (1e-3, "ms"), (1e-6, "µs"), (1e-9, "ns"))
Line = dict[str, str]


@dataclass
class Results:
    """The content of the results file."""

    machine: dict[str, str] = field(default_factory=dict)
    builds: dict[str, str] = field(default_factory=dict)
    rows: dict[str, Figures] = field(default_factory=dict)

    def of(self, table: str) -> list[tuple[Row, Figures]]:
        return [(r, self.rows[r.name]) for r in ROWS if r.table == table and r.name in self.rows]


def number(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.1f}" if value >= 10 else f"{value:#.3g}"


def duration(seconds: float) -> str:
    seconds = float(f"{seconds:.3g}")
    scale, unit = next((pair for pair in UNITS if seconds >= pair[0]), UNITS[-1])
    return f"{number(seconds / scale)} {unit}"


def judged(text: str, met: bool) -> str:
    return text if met else f"**{text}**"


def ratio(value: float, target: float = 0) -> str:
    return judged(f"{number(value)}×", value >= target)


def peer_time(figures: Figures) -> float:
    return float(figures["peers"][figures["fastest"]]["each"])


def asked(target: float, figures: Figures) -> float:
    """Targets are for AVX-512. Half is asked of a machine that lacks it."""
    return target if "avx512" in figures["pairlane"] else target / 2


def race(row: Row, figures: Figures, show: Callable[[float], str] = duration) -> Line:
    """The fastest peer, then each back end. The target is for the best back end."""
    theirs, target = peer_time(figures), asked(row.target, figures)
    line = {"Fastest peer": figures["fastest"], "Peer": show(theirs)}
    for place, (name, ours) in enumerate(figures["pairlane"].items()):
        line[BACK_ENDS[name]] = show(ours)
        line[f"{BACK_ENDS[name]} ratio"] = ratio(theirs / ours, 0 if place else target)
    return line | {"Target": f"{target:g}×"}


def scored(row: Row, figures: Figures) -> Line:
    return {"Weights": row.detail.replace(":", ", gap ")} | race(row, figures)


def affine(row: Row, figures: Figures) -> Line:
    name = figures["workload"] + (f", `{row.detail}`" if row.detail else "")
    return {"Workload": name} | race(row, figures)


def local(row: Row, figures: Figures) -> Line:
    def show(seconds: float) -> str:
        cells = figures.get("cells")
        return f"{number(cells / seconds / 1e9)} GCUPS" if cells else duration(seconds)

    mode = {"": "local", "cigar": "local, with a CIGAR", "overlap": "overlap"}[row.detail]
    placed = show(figures["placed"]) if "placed" in figures else "–"
    return {"Mode": mode} | race(row, figures, show) | {"With coordinates": placed}


def crossed(row: Row, figures: Figures) -> Line:
    def gcups(seconds: float) -> str:
        return number(figures["cells"] / seconds / 1e9)

    top = figures["top"]
    whole = {
        "`--top 1`": gcups(top),
        "`--top 1` ratio": ratio(peer_time(figures) / top, asked(row.target, figures)),
    }
    return race(row, figures, gcups) | whole


def threads(times: Figures, target: float, label: str = "", count: int = 1) -> Line:
    return {
        f"{label}1 thread": duration(times["1"] / count),
        f"{label}2 threads": duration(times["2"] / count),
        f"{label}1 ÷ 2": ratio(times["1"] / times["2"], target),
    }


def command(row: Row, figures: Figures, results: Results) -> Line:
    edit = results.rows.get(f"edit/{row.workload}")
    scoring = duration(next(iter(edit["pairlane"].values())) * figures["count"]) if edit else "–"
    line = {"Pairs": f"{figures['count']:,}", "In memory": scoring}
    return line | threads(figures["threads"], row.target) | aim(row.target)


def aim(target: float | None, name: str = "Target") -> Line:
    return {name: f"{target:g}×" if target else "–"}


def at_most(value: float, target: float | None) -> str:
    return judged(f"{number(value)}×", not target or value <= target)


def sam(row: Row, figures: Figures) -> Line:
    return {
        "Form": FORMS[row.task],
        "`--cigar`": duration(figures["cigar"]),
        "SAM": duration(figures["sam"]),
        "Ratio": at_most(figures["sam"] / figures["cigar"], row.target),
        **aim(row.target),
    }


def feeding(row: Row, figures: Figures) -> Line:
    bare, whole, serial = figures["bare"], figures["whole"], figures["serial"]
    targets = [table.get((row.workload, row.task)) for table in (OVER_READING, SERIAL_OVER_CAT)]
    return {
        "Form": FORMS[row.task],
        "Bare reading": duration(bare),
        "1 thread": duration(whole),
        "1 thread ÷ bare": at_most(whole / bare, targets[0]),
        **aim(targets[0]),
        "Serial, a file": duration(serial),
        "Serial ÷ bare, a file": at_most(2 * serial / bare, targets[1]),
        **aim(targets[1], "Target, serial"),
        "Cores fed": number(whole / serial),
    }


def compressed(row: Row, figures: Figures) -> Line:
    gzip = threads(figures["gz"], row.target, "gzip, ")
    return gzip | threads(figures["bgzf"], row.target, "BGZF, ")


def matrix(row: Row, figures: Figures) -> Line:
    count = figures["count"]
    return {"Pairs": f"{count:,}"} | threads(figures["threads"], row.target, count=count)


def memory(row: Row, figures: Figures) -> Line:
    task = row.task.removesuffix("-tenfold")
    run = f"`{MEMORY_RUNS[task][0]}`" + ("" if task == row.task else ", ten times the input")
    megabytes, time = figures["bytes"] / 1e6, duration(figures["seconds"])
    peak = judged(f"{megabytes:.0f} MB", megabytes < row.target)
    return {"Run": run, "Time": time, "Peak": peak, "Target": f"under {row.target:,g} MB"}


def small(row: Row, figures: Figures) -> Line:
    return {"`-k`": row.task, "Rows": f"{figures['rows']:,}"} | race(row, figures)


def index(row: Row, figures: Figures) -> Line:
    times = {"Sweep": duration(figures["sweep"]), "Default": duration(figures["index"])}
    gain = ratio(figures["sweep"] / figures["index"], row.target)
    return {"Options": f"`{row.task}`"} | times | {"Ratio": gain}


def by_name(row: Row, figures: Figures) -> Line:
    over = figures["named"] / figures["paired"]
    return {
        "References": row.task.replace("-", " "),
        "By position": duration(figures["paired"]),
        "`--by-name`": duration(figures["named"]),
        "Ratio": judged(f"{over:.2f}", not row.target or over <= row.target),
        "Peak memory": f"{figures['bytes'] / 1e6:.0f} MB",
        "File of references": f"{figures['file'] / 1e6:.0f} MB",
    }


def groups(row: Row, figures: Figures) -> Line:
    [peer] = figures["times"].keys() - {"pairlane"}
    ours, theirs = figures["times"]["pairlane"], figures["times"][peer]
    return {
        "Job": figures["job"],
        "pairlane": f"{duration(ours)}; {figures['found']['pairlane']}",
        "Peer": f"{peer}: {duration(theirs)}; {figures['found'][peer]}",
        "Ratio": ratio(theirs / ours, row.target),
    } | aim(row.target)


def patterns(row: Row, figures: Figures) -> Line:
    line = {"Against": figures["against"]}
    for name, times in figures["times"].items():
        share = times["ours"] / times["other"]
        line[BACK_ENDS[name]] = duration(times["ours"])
        line[f"{BACK_ENDS[name]} ÷ that"] = judged(f"{share:.2f}", share <= row.target)
    return line | {"Target": f"at most {row.target:g}"}


def listed(row: Row, figures: Figures) -> Line:
    over = (figures["listed"] - figures["genome"]) / figures["cut"]
    return {
        "Options": f"`{row.task}`" if row.task else "none",
        "Pairs": f"{figures['count']:,}",
        "Cut beforehand": duration(figures["cut"]),
        "`--from`": duration(figures["listed"]),
        "Of that, the genome": duration(figures["genome"]),
        "The rest ÷ cut": judged(f"{over:.2f}", over <= row.target),
    }


def realigned(row: Row, figures: Figures) -> Line:
    return {
        "Order": row.task,
        "Records": f"{figures['count']:,}",
        "minimap2": duration(figures["minimap2"]),
        "pairlane": duration(figures["pairlane"]),
        "Ratio": ratio(figures["minimap2"] / figures["pairlane"], row.target),
        "Peak": f"{figures['bytes'] / 1e6:.0f} MB",
        "At ten times the reads": f"{figures['tenfold'] / 1e6:.0f} MB",
    }


def bam(row: Row, figures: Figures) -> Line:
    times = {"Piped": duration(figures["piped"]), "BAM": duration(figures["direct"])}
    gain = ratio(figures["piped"] / figures["direct"], row.target)
    return {"Threads": row.task} | times | {"Ratio": gain}


def engines(_: Row | None, times: Figures) -> Line:
    line = {n: duration(times[n]) if times[n] else "stopped" for n in ("auto", *planner.ENGINES)}
    _winner, over = planner.verdict(times)
    return line | {"auto ÷ best": judged(f"{over:.2f}", over <= planner.TARGET) if over else "–"}


def cliffs(results: Results) -> Iterator[Line]:
    """The cells of the sweep where auto misses its target."""
    cells = {name: times for _, figures in results.of("sweep") for name, times in figures.items()}
    for cell in planner.CELLS:
        if cell.name in cells and (planner.verdict(cells[cell.name])[1] or 0) > planner.TARGET:
            place = {"Length": f"{cell.length:,}", "Divergence": divergence(cell.divergence)}
            yield {"Shape": planner.SHAPES[cell.shape]} | place | engines(None, cells[cell.name])


def divergence(share: float) -> str:
    return "unrelated" if share == 1 else f"{share * 100:g}%"


def every_peer(results: Results) -> Iterator[Line]:
    """Each peer's ratio on the edit rows. Of a peer's variants, the fastest is shown."""
    rows = results.of("edit")
    names = dict.fromkeys(name.split()[0] for _, figures in rows for name in figures["peers"])
    for _, figures in rows:
        line = {"Workload": figures["workload"]}
        for name in names:
            variants = [v for n, v in figures["peers"].items() if n.split()[0] == name]
            best = min(variants, key=lambda variant: variant["each"], default=None)
            line[name] = f"{duration(best['each'])}, {ratio(best['ratio'])}" if best else "–"
        yield line


def markdown(lines: Iterable[Line]) -> str:
    body = list(lines)
    columns = list(dict.fromkeys(column for line in body for column in line))
    cells = [columns, *([line.get(column, "–") for column in columns] for line in body)]
    text = [f"| {' | '.join(row)} |" for row in cells]
    return "\n".join([text[0], "|---" * len(columns) + "|", *text[1:]]) if body else ""


def builds(results: Results, tables: list[str]) -> Iterator[Line]:
    for peer, build in results.builds.items():
        used = [t for t in tables if any(peer in f.get("peers", ()) for _, f in results.of(t))]
        if used:
            yield {"Peer": peer, "Build": build, "Tables": ", ".join(used)}


def render(results: Results, chosen: Iterable[Row] = ROWS) -> dict[str, str]:
    """By name, each table that has results and one of the `chosen` rows."""
    wanted = {row.table for row in chosen if row.name in results.rows}
    layouts: dict[str, Callable[[Row, Any], Line]] = {
        "edit": race,
        "cigar": race,
        "indel": race,
        "scores": scored,
        "affine": affine,
        "affine-cigar": affine,
        "local": local,
        "cross": crossed,
        "cross-scores": crossed,
        "small": small,
        "index": index,
        "nearest": race,
        "patterns": patterns,
        "probes": race,
        "groups": groups,
        "matrix": matrix,
        "command": lambda row, figures: command(row, figures, results),
        "feeding": feeding,
        "sam": sam,
        "interleaved": lambda row, times: threads(times, row.target) | aim(row.target),
        "compressed": compressed,
        "by-name": by_name,
        "listed": listed,
        "realign": realigned,
        "bam": bam,
        "memory": memory,
        "planner": engines,
    }
    names = [name for name in dict.fromkeys(row.table for row in ROWS) if name in wanted]
    shown = ", ".join(names).replace("sweep", "cliffs")
    tables = {
        "machine": markdown([results.machine | {"Tables": shown}] if names else []),
        "builds": markdown(builds(results, names)),
    }
    for name, layout in layouts.items():
        rows = results.of(name) if name in wanted else []
        tables[name] = markdown({"Workload": f["workload"]} | layout(row, f) for row, f in rows)
    if "edit" in wanted:
        tables["every-peer"] = markdown(every_peer(results))
    if "sweep" in wanted:
        tables["cliffs"] = markdown(cliffs(results)) or "No cell of the sweep misses the target."
    return {name: table for name, table in tables.items() if table}
