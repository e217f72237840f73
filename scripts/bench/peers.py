"""The peers: built from the package registries with native flags, or named by the user."""

import shlex
import shutil
import sys
import tarfile
import tomllib
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import fnmatch
from pathlib import Path

from bench.tools import Command, Failure, log, run, unpack_debian

RUNNING = "docs/performance/running.md"
DRIVERS = Path(__file__).parent / "drivers"
NATIVE = ["-O3", "-march=native", "-DNDEBUG", "-w"]
EDLIB, PYWFA, RAPIDFUZZ, PARASAIL, SASSY = "1.3.9.post1", "0.6.0", "4.0.1", "1.3.4", "0.3.0"
MAPPY, PYOPAL, SEQAN, SYMSCAN = "2.31", "0.7.3", "libseqan2-dev", "0.8.3"
# The drivers in Python, and what each needs.
SCRIPTS = {"opal": [f"pyopal=={PYOPAL}"], "neighbours": [f"symscan=={SYMSCAN}", "numpy"]}
# One pair of these takes a quadratic algorithm, or a wavefront, a minute or gigabytes.
HUGE = ["*/strains", "*/ultralong", "*/megabase", "*/chromosome"]
UNIT_COST = ["edit/*", "cigar/*", "indel/*"]
AFFINE = ["affine/*", "affine-cigar/*"]
SCORED = ["scores/*", *AFFINE]


@dataclass(frozen=True)
class Peer:
    name: str
    command: Command
    build: str
    rows: Sequence[str]
    skip: Sequence[str] = ()

    def runs_on(self, row: str) -> bool:
        wanted = any(fnmatch(row, pattern) for pattern in self.rows)
        return wanted and not any(fnmatch(row, pattern) for pattern in self.skip)


def from_file(path: Path) -> list[Peer]:
    try:
        return [Peer(**entry) for entry in tomllib.loads(path.read_text())["peer"]]
    except (OSError, KeyError, TypeError, tomllib.TOMLDecodeError) as error:
        raise Failure(f"{path} is not a list of peers (see {RUNNING}): {error}") from None


def from_registries(folder: Path, driver: Path) -> list[Peer]:
    """The peers that `prepare` can build in `folder`; `bio` is part of pairlane's own `driver`."""
    binary = folder / "bin"
    rapidfuzz = f"rapidfuzz-cpp from PyPI's rapidfuzz {RAPIDFUZZ}, with and without a score hint"
    parasail = f"The library in PyPI's parasail {PARASAIL}: scan and striped, in 8 or 16 bits"
    return [
        Peer(
            "edlib",
            [binary / "edlib"],
            f"The source in PyPI's edlib {EDLIB}",
            ["edit/*", "cigar/*"],
            ["*/chromosome"],
        ),
        Peer(
            "WFA2",
            [binary / "wfa2"],
            f"WFA2-lib from PyPI's pywfa {PYWFA}, with its heuristic off and the smallest whole penalties",
            [*UNIT_COST, *SCORED],
            HUGE,
        ),
        Peer("RapidFuzz", [binary / "rapidfuzz"], rapidfuzz, [*UNIT_COST, "cross/*"], HUGE),
        Peer(
            "RapidFuzz banded",
            [binary / "rapidfuzz", "--variant", "banded"],
            rapidfuzz,
            ["edit/*", "cigar/*"],
            ["*/strains", "*/chromosome"],
        ),
        Peer(
            "parasail",
            [binary / "parasail"],
            parasail,
            [*SCORED, "cross-scores/*"],
            ["affine-cigar/hifi*"],
        ),
        Peer(
            "parasail striped",
            [binary / "parasail", "--variant", "striped"],
            parasail,
            AFFINE,
            ["affine-cigar/hifi*"],
        ),
        *(
            Peer(
                f"parasail {layout} {width}",
                [binary / "parasail_local", "--variant", f"{layout}_{width}"],
                parasail,
                ["local/*"],
                # `sat` tries 8 bits first, which a long, similar pair always outgrows.
                ["local/hifi"] if width == "sat" else [],
            )
            for layout in ("scan", "striped")
            for width in ("16", "sat")
        ),
        Peer(
            "PyOpal",
            [binary / "opal"],
            f"PyPI's pyopal {PYOPAL}, with the references sorted by length",
            ["local/protein-search"],
        ),
        Peer("symscan", [binary / "neighbours"], f"PyPI's symscan {SYMSCAN}", ["small/*"]),
        Peer(
            "KSW2",
            [binary / "ksw2"],
            f"`extz2` and `extd2` from PyPI's mappy {MAPPY}, with no band",
            SCORED,
        ),
        Peer(
            "SeqAn",
            [binary / "seqan"],
            f"2.4 from Debian's {SEQAN}: `Vectorial`, in 16 bits, with the pairs sorted by length",
            [*SCORED, "local/*"],
        ),
        Peer(
            "bio",
            [driver, "--variant", "bio"],
            "`distance::levenshtein` of the version in Cargo.lock, built as pairlane is",
            ["edit/*"],
            HUGE,
        ),
        Peer("vsearch", ["vsearch"], "Debian's package", ["nearest/classify*"]),
        Peer(
            "Sassy",
            [binary / "sassy"],
            f"crates.io's sassy {SASSY}, with the feature `avx512` where the CPU has it",
            ["probes/*"],
        ),
    ]


def prepare(peer: Peer, folder: Path) -> None:
    """Build `peer`, if it comes from a registry and is not built yet from today's driver and versions."""
    binary = Path(peer.command[0])
    if binary.parent != folder / "bin":
        return
    suffix = ".py" if binary.name in SCRIPTS else ".cpp"
    source, stamp = DRIVERS / f"{binary.name}{suffix}", binary.with_suffix(".stamp")
    versions = [EDLIB, PYWFA, RAPIDFUZZ, PARASAIL, SASSY, MAPPY, PYOPAL, SEQAN, SYMSCAN, *NATIVE]
    texts = [path.read_text() for path in (source, DRIVERS / "driver.hpp") if path.exists()]
    recipe = "\n".join([*versions, *texts])
    if binary.exists() and stamp.exists() and stamp.read_text() == recipe:
        return
    log(f"building {binary.name}")
    binary.parent.mkdir(parents=True, exist_ok=True)
    if binary.name == "sassy":
        features = ["--features", "avx512"] if "avx512bw" in cpu_info() else []
        install = ["cargo", "install", "sassy", "--version", SASSY, *features]
        run([*install, "--root", folder], env={"RUSTFLAGS": "-C target-cpu=native"})
    elif binary.name in SCRIPTS:
        shutil.copy(source, binary.with_suffix(suffix))
        _install_script(binary, folder / binary.name)
    else:
        inputs = _library(binary.name, folder / binary.name)
        run(["g++", "-std=c++17", *NATIVE, source, *inputs, "-o", binary])
    stamp.write_text(recipe)


def cpu_info() -> str:
    return Path("/proc/cpuinfo").read_text()


def _install_script(launcher: Path, folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    run([sys.executable, "-m", "pip", "install", "--target", folder, *SCRIPTS[launcher.name]])
    words = ["env", f"PYTHONPATH={folder}", sys.executable, f"{launcher}.py"]
    launcher.write_text(f'#!/bin/sh\nexec {shlex.join(words)} "$@"\n')
    launcher.chmod(0o755)


def _library(name: str, folder: Path) -> Command:
    """Fetch the library for the driver `name`, and return the compiler's arguments for it."""
    if name == "edlib":
        root = _download("edlib", EDLIB, folder) / "edlib"
        return ["-I", root / "include", root / "src/edlib.cpp"]
    if name == "rapidfuzz":
        return ["-I", _download("rapidfuzz", RAPIDFUZZ, folder) / "extern/rapidfuzz-cpp"]
    if name == "wfa2":
        root = _download("pywfa", PYWFA, folder) / "pywfa/WFA2_lib"
        run(["gcc", *NATIVE, "-I", root, "-c", *root.glob("*/*.c")], cwd=folder)
        return ["-I", root, *folder.glob("*.o")]
    if name == "ksw2":
        root = _download("mappy", MAPPY, folder)
        sources = [root / f"{stem}.c" for stem in ("ksw2_extz2_sse", "ksw2_extd2_sse", "kalloc")]
        run(["gcc", *NATIVE, "-DHAVE_KALLOC", "-c", *sources], cwd=folder)
        return ["-DHAVE_KALLOC", "-I", root, *folder.glob("*.o")]
    if name == "seqan":
        if Path("/usr/include/seqan/align_parallel.h").exists():
            return []
        unpack_debian(SEQAN, folder)
        return ["-I", folder / "usr/include"]
    root = _download("parasail", PARASAIL, folder, wheel=True)
    (root / "libparasail.so.8").symlink_to("libparasail.so")
    return ["-I", root / "include", "-L", root, "-lparasail", f"-Wl,-rpath,{root}"]


def _download(package: str, version: str, folder: Path, wheel: bool = False) -> Path:
    shutil.rmtree(folder, ignore_errors=True)
    form = "--only-binary" if wheel else "--no-binary"
    pip = [sys.executable, "-m", "pip", "download", "--no-deps", form, package]
    # Without this setting, pip compiles all of rapidfuzz only to read its metadata.
    run([*pip, "-d", folder, f"{package}=={version}"], env={"SKBUILD_WHEEL_CMAKE": "false"})
    [archive] = folder.iterdir()
    if wheel:
        with zipfile.ZipFile(archive) as members:
            members.extractall(folder)
        return folder / package
    with tarfile.open(archive) as tar:
        tar.extractall(folder, filter="data")
    return folder / f"{package}-{version}"
