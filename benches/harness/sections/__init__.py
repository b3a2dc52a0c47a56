"""The sections of the report.

Each module has a function `run`, which yields the tables of the measurements that the filter
selects. A section only fills tables, and must not print, save or draw them.
"""

from collections.abc import Callable, Mapping

from ..engines import Failure
from ..report import Row, Table
from ..setup import Setup

Measurement = Callable[[], list[Row]]


def fill(setup: Setup, table: Table, measurements: Mapping[str, Measurement]) -> Table:
    for name, measure in measurements.items():
        if setup.wants(table.section, name):
            try:
                table.rows += measure()
            except Failure as failure:
                table.rows.append(Row(name, failure=str(failure)))
    return table


def best_in_turns(
    setup: Setup, ours: Callable[[], float], theirs: Callable[[], float]
) -> tuple[float, float]:
    """Returns the best time of each, from runs that alternate.

    They alternate because the speed of a shared machine drifts by more than these times differ.
    """
    turns = [(ours(), theirs()) for _ in range(setup.runs(5))]
    return min(turn[0] for turn in turns), min(turn[1] for turn in turns)
