"""Threads, Ctrl-C and other processes. A call that would take hours stands in for a clock."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import pytest

import pairlane
from support import dna, run_python


def test_threads_share_an_aligner_and_its_references() -> None:
    aligner, sequences = pairlane.Aligner(max_distance=30), dna(1, 600, 40, 70)
    known = aligner.references(sequences)

    def row(query: str) -> tuple[list[int], list[int | None]]:
        return aligner.cdist([query], known)[0].tolist(), [
            aligner.distance(query, other) for other in sequences
        ]

    with ThreadPoolExecutor(4) as pool:
        rows = list(pool.map(row, sequences[:40]))
    assert [row[0] for row in rows] == aligner.cdist(sequences[:40], sequences).tolist()
    assert all(cells == [31 if one is None else one for one in ones] for cells, ones in rows)


def test_aligners_and_tables_travel_between_processes() -> None:
    aligner = pairlane.Aligner(preset="blastn", cigar=True)
    call = partial(aligner.cross, references=aligner.references(["GATACA"]))
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert pool.submit(call, ["GATTACA"]).result()["cigar"].tolist() == ["2=1I4="]


@pytest.mark.parametrize(
    "call",
    [
        "pairlane.distance(a * 1000, b * 1000)",
        "pairlane.rotate(a * 1000 + b, b * 1000 + a)",
        "pairlane.pairs([a] * 10**6, [b] * 10**6, threads=2)",
        "pairlane.cross([a, b] * 2000, top=1, preset='bwa', threads=1)",
    ],
)
def test_another_thread_runs_and_can_interrupt(call: str) -> None:
    # The timer's thread gets to send the signal only if the call has given up the lock.
    assert (
        run_python(f"""
        import os, signal, threading, pairlane, support
        signal.signal(signal.SIGINT, signal.default_int_handler)
        a, b = support.dna(1, 2, 30_000, 30_000)
        try:
            threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
            {call}
        except KeyboardInterrupt:
            print(pairlane.distance("A", "C"))
    """)
        == "1"
    )


@pytest.mark.parametrize("options", ["", "strand='both'"])
def test_an_interrupted_call_ends_its_threads_and_writes_no_more(options: str) -> None:
    assert (
        run_python(f"""
        import os, signal, threading, time, numpy, pairlane, support
        signal.signal(signal.SIGINT, signal.default_int_handler)
        sequences = support.dna(1, 50, 200, 200)
        out = numpy.zeros((200_000, 500), numpy.uint8)

        def interrupt():
            while not out[0].any():
                time.sleep(0.001)
            os.kill(os.getpid(), signal.SIGINT)

        try:
            threading.Thread(target=interrupt).start()
            pairlane.cdist(sequences * 4000, sequences * 10, out=out, threads=2, {options})
        except KeyboardInterrupt:
            finished = out.any(axis=1).all()
            out[:] = 0
            while len(os.listdir("/proc/self/task")) > 1:
                time.sleep(0.01)
            print(finished, out.any())
    """)
        == "False False"
    )


def test_a_fork_in_the_midst_of_calls() -> None:
    assert (
        run_python("""
        import os, threading, pairlane, support
        aligner, sequences = pairlane.Aligner(threads=2), support.dna(1, 5000, 100, 100)
        queries, known, busy = sequences[:8], aligner.references(sequences), True
        expected = aligner.cdist(queries, known).sum()

        def work():
            global known
            while busy:
                known = aligner.references(sequences)
                aligner.cdist(queries, known), aligner.cross(queries, known)

        def is_right():
            sums = aligner.cdist(queries, known).sum(), aligner.cross(queries, known)["distance"].sum()
            return sums == (expected, expected)

        threading.Thread(target=work).start()
        codes = {os.waitpid(os.fork() or os._exit(not is_right()), 0)[1] for _ in range(20)}
        busy = False
        print(codes)
    """)
        == "{0}"
    )
