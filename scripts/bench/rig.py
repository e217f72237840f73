"""What every measurement needs: pairlane's programs, the peers, the workloads and the clocks."""

import json
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bench.peers import Peer
from bench.tools import ROOT, Command, Failure, log, on_cores, run
from bench.workloads import Workloads

# One row's measurements, as they are kept in the results file.
Figures = dict[str, Any]


@dataclass(frozen=True)
class Timing:
    """A driver's result line."""

    count: int
    sum: int
    wall: float
    least_cpu: float

    @property
    def each(self) -> float:
        return self.wall / self.count


@dataclass(frozen=True)
class Rig:
    pairlane: Path
    driver: Path
    back_ends: list[str]
    peers: list[Peer]
    workloads: Workloads
    runs: int
    seconds: float

    def peers_of(self, row: str) -> list[Peer]:
        peers = [peer for peer in self.peers if peer.runs_on(row)]
        if not peers:
            raise Failure("no peer runs on this row")
        return peers


def build() -> tuple[Path, Path]:
    """Build the command and the in-memory driver as `cargo install` would, and return them."""
    log("building pairlane")
    targets = ["--bin", "pairlane", "--bench", "memory", "--message-format=json-render-diagnostics"]
    messages = map(json.loads, run(["cargo", "build", "--release", *targets], ROOT).splitlines())
    built = {m["target"]["name"]: Path(m["executable"]) for m in messages if m.get("executable")}
    return built["pairlane"], built["memory"]


def back_ends(driver: Path) -> list[str]:
    """The vector back ends of this CPU, best first."""
    sample = ROOT / "data/sample.query.fq", ROOT / "data/sample.reference.fa"
    found = []
    for name in ("avx512", "avx2"):
        try:
            drive([driver, "--simd", name, "--limit", "1"], "edit", sample)
        except Failure:
            continue
        found.append(name)
    return found or ["portable"]


def drive(
    command: Command, task: str, files: Command, cpu_limit: float | None = None, cores: int = 1
) -> Timing:
    """Run an in-memory driver. `task` may end in options."""
    with on_cores(cores):
        line = run([*command, *task.split(), *files], cpu_limit=cpu_limit)
    try:
        fields = dict(field.split("=") for field in line.split())
        least_cpu = float(fields.get("least_cpu", fields["cpu"]))
        return Timing(int(fields["count"]), int(fields["sum"]), float(fields["wall"]), least_cpu)
    except (KeyError, ValueError):
        raise Failure(f"{command[0]} printed no result line, but: {line[:200]}") from None


def wall_time(command: Command, cores: int) -> float:
    """Time a whole command, with its output thrown away."""
    with on_cores(cores):
        start = time.perf_counter()
        run(command, keep_output=False)
        return time.perf_counter() - start


def record_count(path: Path) -> int:
    with path.open("rb") as file:
        lines = sum(block.count(b"\n") for block in iter(lambda: file.read(1 << 20), b""))
    return lines // (4 if path.suffix == ".fq" else 2)
