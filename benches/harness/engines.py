"""Runs xpath4 and the peers, and checks what they answer.

A peer loads its input and prints the time of that. Then, for each expression on a line of its
standard input, it prints the first and the warm time to compile and evaluate, and the result.
A line that starts with a version declaration is XQuery. All times are in milliseconds.
"""

import re
import statistics
import subprocess
import threading
import time
from dataclasses import dataclass
from pathlib import Path

from .peers import Peer
from .setup import Setup

TIMEOUT_SECONDS = 40
MOST_RUNS = 10_000


class Failure(Exception):
    """An error, a time-out or a wrong answer."""


@dataclass(frozen=True)
class Timing:
    load: float
    first: float
    warm: float


@dataclass(frozen=True)
class Usage:
    milliseconds: float
    megabytes: float


def check(found: str, answer: str | None) -> None:
    if answer is not None and found.strip() != answer:
        raise Failure(f"wrong answer {found.strip()[:40]!r}")


def execute(command: list[str], timeout: int = TIMEOUT_SECONDS) -> subprocess.CompletedProcess[str]:
    try:
        done = subprocess.run(
            command, input="", capture_output=True, text=True, timeout=timeout, check=False
        )
    except subprocess.TimeoutExpired:
        raise Failure(f"over {timeout} s") from None
    if done.returncode:
        raise Failure(done.stderr.strip().partition("\n")[0][:120] or f"status {done.returncode}")
    return done


def time_xpath4(setup: Setup, expression: str, file: Path | None, answer: str, runs: int) -> Timing:
    """Times the command, which compiles and evaluates afresh in each run.

    Short work gets more runs, so that it is repeated for as long as a peer repeats it.
    """
    timing = _repeat(setup, expression, file, answer, setup.runs(runs))
    enough = min(int(setup.seconds * 1e3 / timing.warm), MOST_RUNS)
    return _repeat(setup, expression, file, answer, enough) if enough > runs else timing


def _repeat(setup: Setup, expression: str, file: Path | None, answer: str, runs: int) -> Timing:
    command = [setup.xpath4, "--timing", "--repeat", str(runs)]
    name = "query.xq" if expression.startswith("xquery ") else "expression.xpath"
    command += ["-f", str(setup.write(name, expression)), str(file or "-n")]
    done = execute(command)
    check(done.stdout, answer)
    phases = {name: float(ms) for name, ms in re.findall(r"(\w+): ([\d.]+) ms", done.stderr)}
    compiling = max(phases["compile"], 1e-3)
    return Timing(phases["parse"], compiling + phases["first"], compiling + phases["evaluate"])


def time_process(command: list[str], answer: str | None, runs: int) -> Usage:
    """The median time of the whole process, and its highest peak of memory."""
    times, peaks = [], []
    for _ in range(runs):
        start = time.perf_counter()
        # A child of this process would inherit its peak, so GNU time starts the command.
        done = execute(["time", "--format=%M", *command])
        times.append((time.perf_counter() - start) * 1e3)
        peaks.append(int(done.stderr.split()[-1]) * 1024 / 1e6)
        check(done.stdout, answer)
    return Usage(statistics.median(times), max(peaks))


def ask_probe(setup: Setup, *arguments: object, answer: str | None = None) -> list[float]:
    """The figures on the probe's first line. Its second line is the answer."""
    done = execute([setup.probe, *map(str, arguments)], timeout=600)
    figures, _, found = done.stdout.partition("\n")
    check(found, answer)
    return [float(figure) for figure in figures.split()]


class Conversation:
    """One process of a peer, for all the workloads on one input.

    If the process ends or times out, the next measurement starts a new one.
    """

    def __init__(self, setup: Setup, peer: Peer, file: Path | None) -> None:
        self._command = [*peer.command, str(setup.seconds * peer.warm_up_factor), str(file or "-")]
        self._process: subprocess.Popen[str] | None = None
        self._load = 0.0

    def measure(self, expression: str, answer: str | None) -> Timing:
        if not self._process:
            pipe, nowhere = subprocess.PIPE, subprocess.DEVNULL
            self._process = subprocess.Popen(
                self._command, stdin=pipe, stdout=pipe, stderr=nowhere, text=True
            )
            self._load = float(self._read())
        print(expression, file=self._process.stdin, flush=True)
        first, warm, found = self._read().split(" ", 2)
        check(found, answer)
        return Timing(self._load, float(first), float(warm))

    def close(self) -> None:
        if self._process:
            self._process.kill()
            self._process.communicate()
            self._process = None

    def _read(self) -> str:
        assert self._process and self._process.stdout
        watchdog = threading.Timer(TIMEOUT_SECONDS, self._process.kill)
        watchdog.daemon = True
        deadline = time.monotonic() + TIMEOUT_SECONDS
        watchdog.start()
        line: str = self._process.stdout.readline()
        has_timed_out = time.monotonic() >= deadline
        watchdog.cancel()
        if not line:
            self.close()
            raise Failure(f"over {TIMEOUT_SECONDS} s" if has_timed_out else "error")
        return line
