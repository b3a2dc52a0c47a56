"""What a long-running service relies on: threads, flat memory, prompt deadlines, cheap checks."""

import re
import subprocess
from collections.abc import Iterator
from functools import partial

from ..engines import Failure, ask_probe, check
from ..report import Row, Table, number
from ..setup import Setup
from . import Measurement, fill
from .workloads import GROUPS

# Each of these expressions would work for far longer than the deadline.
RUNAWAYS = {
    "loop": "generate(1, fn { . + 1 })[. lt 0]",
    "recursion": "let $f := fn($f, $n) { if ($n eq 0) then 1 else $f($f, $n - 1) + $f($f, $n - 1) }"
    " return $f($f, 99)",
    "allocation": "count(reverse(generate(1, fn { . + 1 }) ! { 'n': string() }))",
    "sorting": "generate(1, fn { head(sort((. to . + 300000) ! (. * 7919 mod 100003))) })[. lt 0]",
    "big-numbers": "generate(3, fn { . * . })[. lt 0]",
    "backtracking": r"generate(9, fn { . + 1 })[matches(string-join(replicate('ab', .)), '(.+)\1c')]",
    "invisible-xml": """invisible-xml('s: s, s; "a".')(string-join(replicate('a', 20000)))""",
    "html": "generate(1, fn { count(parse-html(string-join(replicate('<div>', 19000)))) })[. lt 0]",
}
CHECKED = [("paths", "boolean-predicate"), ("compute", "fibonacci"), ("compute", "pipeline")]


def run(setup: Setup) -> Iterator[Table]:
    measurements: dict[str, Measurement] = {
        "threads": partial(_threads, setup),
        "soak": partial(_soak, setup),
        **{f"deadline/{name}": partial(_deadline, setup, name) for name in RUNAWAYS},
        "deadline/sweep": partial(_sweep, setup),
        **{f"checks/{name}": partial(_checks, setup, group, name) for group, name in CHECKED},
    }
    table = Table("service", "threads, memory and limits", ["measured", "result"])
    yield fill(setup, table, measurements)


def _threads(setup: Setup) -> list[Row]:
    workload = GROUPS["paths"]["boolean-predicate"]
    arguments = [str(2 * setup.seconds), str(setup.input("xmark-10.xml")), workload["expr"]]

    def throughput(processes: int, threads: int) -> float:
        command, pipe = [setup.probe, "throughput", *arguments, str(threads)], subprocess.PIPE
        probes = [
            subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True) for _ in range(processes)
        ]
        # All have loaded the document before any begins.
        if not all(probe.stdout and probe.stdout.readline() for probe in probes):
            raise Failure("the probe did not start")
        for probe in probes:
            print(file=probe.stdin, flush=True)
        replies = [probe.communicate()[0].partition("\n") for probe in probes]
        for _, _, found in replies:
            check(found, workload["answer"])
        return sum(float(rate) for rate, _, _ in replies)

    rounds = [(throughput(1, 1), throughput(1, 2), throughput(2, 1)) for _ in range(setup.runs(3))]
    one, two, apart = map(max, zip(*rounds, strict=True))
    rows = [
        Row(
            f"threads: two against {name}",
            [f"{number(two)} and {number(rate)} a second"],
            two / rate,
        )
        for name, rate in (("one", one), ("two processes", apart))
    ]
    # Either is enough: the second allows for cores that slow each other down.
    if two / one >= 1.8:
        rows[0].at_least = 1.8
    else:
        rows[1].at_least = 0.95
    return rows


def _soak(setup: Setup) -> list[Row]:
    count = setup.size(1_000_000)
    # One sample after each tenth; the first two tenths warm up.
    _, warm, *later = ask_probe(setup, "soak", count)
    cells = [f"{number(warm)} MB after {count // 5:,}, then at most {number(max(later))} MB"]
    return [Row(f"soak: {count:,} evaluations", cells, max(later) / warm, at_most=1.1)]


def _deadline(setup: Setup, name: str) -> list[Row]:
    deadlines = (0.05, 0.13, 0.3)
    worst = max(ask_probe(setup, "overshoot", each, RUNAWAYS[name])[0] for each in deadlines)
    return [Row(f"deadline/{name}", ["the worst overshoot of three"], worst, " ms", at_most=50)]


def _sweep(setup: Setup) -> list[Row]:
    """The longest time between two checks of the limits, by which a deadline can be missed."""
    only = ["upper-case("] * setup.is_smoke
    run = subprocess.run(
        [setup.sweep, "--waits", "100", *only], capture_output=True, text=True, check=False
    )
    found = re.search(r"longest wait: ([\d.]+) ms.*\n(\d+) cases, 0 failed", run.stdout)
    if not found:
        raise Failure((run.stdout + run.stderr).strip()[-200:])
    cells = [f"the longest wait for a check in {int(found[2]):,} cases"]
    return [Row("deadline/sweep", cells, float(found[1]), " ms", at_most=100)]


def _checks(setup: Setup, section: str, name: str) -> list[Row]:
    group = GROUPS[section]
    file = setup.input(group["input"]) if "input" in group else "-"
    arguments = (4 * setup.seconds, file, group[name]["expr"])
    plain, limited = ask_probe(setup, "checks", *arguments, answer=group[name]["answer"])
    cells = [f"{number(limited)} ms with every limit set, {number(plain)} ms with none"]
    return [Row(f"checks/{name}", cells, limited / plain, at_most=1.03)]
