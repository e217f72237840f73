"""Running other programs."""

import os
import shlex
import signal
import subprocess
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
Command = Sequence[str | Path]


class Failure(Exception):
    """A program failed, or results disagree."""


class Unsupported(Failure):
    """A driver answered with exit status 3: it cannot do this job."""


class Stopped(Exception):
    """A program reached its limit of CPU time."""


def log(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def run(
    command: Command,
    cwd: Path | None = None,
    env: Mapping[str, str] | None = None,
    cpu_limit: float | None = None,
    keep_output: bool = True,
    pass_fds: Sequence[int] = (),
) -> str:
    """Run `command` to its end and return its standard output."""
    # This timer counts CPU time and outlives exec, and its signal ends the program.
    set_limit = partial(signal.setitimer, signal.ITIMER_PROF, cpu_limit) if cpu_limit else None
    try:
        done = subprocess.run(
            command,
            check=False,
            cwd=cwd,
            env={**os.environ, **env} if env else None,
            preexec_fn=set_limit,
            stdout=subprocess.PIPE if keep_output else subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            pass_fds=pass_fds,
            text=True,
        )
    except FileNotFoundError:
        raise Failure(f"{command[0]} is not installed") from None
    if done.returncode == -signal.SIGPROF:
        raise Stopped
    if done.returncode:
        kind = Unsupported if done.returncode == 3 else Failure
        line = shlex.join(map(str, command))
        raise kind(f"`{line}` gave status {done.returncode}: {done.stderr[-2000:].strip()}")
    return done.stdout or ""


def unpack_debian(package: str, folder: Path) -> None:
    """Put the files of a Debian package in `folder`, without installing it."""
    folder.mkdir(parents=True, exist_ok=True)
    run(["apt-get", "download", package], cwd=folder)
    run(["dpkg", "-x", max(folder.glob("*.deb")), folder])


@contextmanager
def on_cores(count: int) -> Iterator[None]:
    """Confine the programs that are started inside to `count` cores."""
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, sorted(allowed)[-count:])
    try:
        yield
    finally:
        os.sched_setaffinity(0, allowed)


def agree(what: str, results: Mapping[str, object]) -> None:
    if len(set(results.values())) > 1:
        raise Failure(f"{what} disagree: {results}")
