"""The results as tables. A figure that misses its target is in bold."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field

from bench import planner
from bench.page import Line, Tables
from bench.rig import Figures
from bench.rows import ROWS, Row
from bench.whole_command import LONG_RUN, MEMORY_RUNS

FORMS = {"plain": "plain", "gz": "gzip", "bgzf": "BGZF"}
BACK_ENDS = {"avx512": "AVX-512", "avx2": "AVX2", "portable": "Portable"}
UNITS = ((1, "s"), (1e-3, "ms"), (1e-6, "µs"), (1e-9, "ns"))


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


def at_least(ratio: float, target: float = 0) -> str:
    return judged(f"{number(ratio)}×", ratio >= target)


def at_most(ratio: float, target: float) -> str:
    return judged(f"{number(ratio)}×", not target or ratio <= target)


def library(peer: str) -> str:
    """A peer's name without its variant."""
    return peer.split()[0]


def peer_time(figures: Figures) -> float:
    return float(figures["peers"][figures["fastest"]]["each"])


def best_time(figures: Figures) -> float:
    """pairlane's time on the back end that it picks, which is the first."""
    return float(next(iter(figures["pairlane"].values())))


def aim(row: Row, back_ends: Iterable[str] = ("avx512",)) -> Line:
    targets = dict.fromkeys(row.target.on(name) for name in back_ends)
    return {"Target": ", ".join(f"{target:g}×" for target in targets if target) or "–"}


def ratios(row: Row, figures: Figures) -> Line:
    """How many times as fast as the fastest peer each back end is."""
    line = {"Peer": library(figures["fastest"])}
    for name, ours in figures["pairlane"].items():
        line[BACK_ENDS[name]] = at_least(peer_time(figures) / ours, row.target.on(name))
    return line | aim(row, figures["pairlane"])


def race(row: Row, figures: Figures) -> Line:
    return {"Time": duration(best_time(figures))} | ratios(row, figures)


def edit(row: Row, figures: Figures) -> Line:
    edlib = figures["peers"].get("edlib")
    return race(row, figures) | {"Over edlib": at_least(edlib["ratio"]) if edlib else "–"}


def scored(row: Row, figures: Figures) -> Line:
    return {"Weights": row.detail.replace(":", ", gap ")} | race(row, figures)


def detailed(row: Row, figures: Figures) -> Line:
    name = figures["workload"] + (f", {row.detail}" if row.detail else "")
    return {"Workload": name} | race(row, figures)


def crossed(row: Row, figures: Figures) -> Line:
    return {"GCUPS": number(figures["cells"] / best_time(figures) / 1e9)} | ratios(row, figures)


def small(row: Row, figures: Figures) -> Line:
    return {"`-k`": row.task} | race(row, figures)


def relative(row: Row, figures: Figures) -> Line:
    """How many times as long as the other command each back end takes."""
    line = {"Time": duration(best_time(figures))}
    for name, ours in figures["pairlane"].items():
        line[BACK_ENDS[name]] = at_most(ours / figures["other"][name], row.target.on(name))
    return line | aim(row, figures["pairlane"])


def modes(row: Row, figures: Figures) -> Line:
    return {"Mode": row.task} | relative(row, figures)


def sam(row: Row, figures: Figures) -> Line:
    return {"Form": FORMS[row.task]} | relative(row, figures)


def feeding(row: Row, figures: Figures) -> Line:
    return sam(row, figures) | {"Cores fed": number(best_time(figures) / figures["serial"])}


def command(row: Row, figures: Figures) -> Line:
    one, two = figures["threads"]["1"], figures["threads"]["2"]
    gain = at_least(one / two, row.target.avx512 if one >= LONG_RUN else 0)
    return {"Pairs": f"{figures['count']:,}", "Time": duration(one), "Gain": gain} | aim(row)


def compressed(row: Row, figures: Figures) -> Line:
    return {"Form": FORMS[row.task]} | command(row, figures)


def memory(row: Row, figures: Figures) -> Line:
    task = row.task.removesuffix("-tenfold")
    name = figures["workload"] + ("" if task == row.task else " × 10")
    megabytes, most = figures["bytes"] / 1e6, row.target.avx512
    peak = judged(f"{megabytes:.0f} MB", megabytes < most)
    run = f"`{MEMORY_RUNS[task][0]}`"
    return {"Workload": name, "Run": run, "Peak": peak, "Target": f"{most:,g} MB"}


def index(row: Row, figures: Figures) -> Line:
    gain = at_least(figures["sweep"] / figures["index"], row.target.avx512)
    return {"Options": f"`{row.task}`", "Time": duration(figures["index"]), "Over the sweep": gain}


def groups(row: Row, figures: Figures) -> Line:
    [peer] = figures["times"].keys() - {"pairlane"}
    ours, theirs = figures["times"]["pairlane"], figures["times"][peer]
    return {
        "Job": figures["job"],
        "Time": duration(ours),
        "Peer": peer,
        "Ratio": at_least(theirs / ours, row.target.avx512),
        "Result": figures["found"]["pairlane"],
        "The peer's": figures["found"][peer],
    } | aim(row)


def realigned(row: Row, figures: Figures) -> Line:
    peak = {"Peak": f"{figures['bytes'] / 1e6:.0f} MB"}
    return {"Records": f"{figures['count']:,}"} | race(row, figures) | peak


def engines(_: Row | None, times: Figures) -> Line:
    line = {n: duration(times[n]) if times[n] else "stopped" for n in ("auto", *planner.ENGINES)}
    _winner, over = planner.verdict(times)
    return line | {"auto ÷ best": at_most(over, planner.TARGET) if over else "–"}


def cliffs(results: Results) -> Iterator[Line]:
    """The cells of the sweep where auto misses its target."""
    cells = {name: times for _, figures in results.of("sweep") for name, times in figures.items()}
    for cell in planner.CELLS:
        if cell.name in cells and (planner.verdict(cells[cell.name])[1] or 0) > planner.TARGET:
            place = {"Length": f"{cell.length:,}", "Divergence": divergence(cell.divergence)}
            yield {"Shape": planner.SHAPES[cell.shape]} | place | engines(None, cells[cell.name])


def divergence(share: float) -> str:
    return "unrelated" if share == 1 else f"{share * 100:g}%"


LAYOUTS: dict[str, Callable[[Row, Figures], Line]] = {
    "edit": edit,
    "cigar": race,
    "indel": race,
    "scores": scored,
    "affine": race,
    "affine-cigar": detailed,
    "local": detailed,
    "cross": crossed,
    "cross-scores": crossed,
    "small": small,
    "index": index,
    "nearest": race,
    "patterns": relative,
    "probes": race,
    "groups": groups,
    "command": command,
    "compressed": compressed,
    "feeding": feeding,
    "sam": sam,
    "modes": modes,
    "coordinates": relative,
    "by-name": relative,
    "realign": realigned,
    "memory": memory,
    "planner": engines,
}


def render(results: Results, chosen: Iterable[Row]) -> Tables:
    """By name, each table that has results and one of the `chosen` rows."""
    wanted = {row.table for row in chosen if row.name in results.rows}
    builds = {library(peer): build for peer, build in results.builds.items()}
    tables = {
        "machine": [results.machine] if wanted else [],
        "builds": [{"Peer": peer, "Build": build} for peer, build in builds.items()],
    }
    for name, layout in LAYOUTS.items():
        rows = results.of(name) if name in wanted else []
        tables[name] = [{"Workload": f["workload"]} | layout(row, f) for row, f in rows]
    if "sweep" in wanted:
        tables["cliffs"] = list(cliffs(results))
    return {name: lines for name, lines in tables.items() if lines}
