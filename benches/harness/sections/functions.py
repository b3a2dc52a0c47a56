"""The cost of each function of the catalog, so that the outliers show."""

from collections.abc import Iterator
from functools import partial

import tomllib

from ..engines import execute
from ..report import Row, Table, number
from ..setup import ROOT, Setup
from . import fill

# The items or characters of a large argument.
SIZE = 10_000


def run(setup: Setup) -> Iterator[Table]:
    columns = ["call", "large argument, by", "ns for each", "blocks for each"]
    columns += ["blocks a call", "ns a call"]
    table = Table("functions", "the cost of each built-in function", columns)
    fill(setup, table, {name: partial(_measure, setup, name) for name in _names()})
    table.rows.sort(key=lambda row: -(row.figure or 0))
    yield table


def _names() -> Iterator[str]:
    """The loop without a call, then the functions, then the constructors of records."""
    yield "loop"
    for kind in ("function", "record"):
        catalog = tomllib.loads((ROOT / f"spec-catalog/{kind}s.toml").read_text(encoding="utf-8"))
        yield from (entry["name"].removeprefix("fn:") for entry in catalog[kind])


def _measure(setup: Setup, name: str) -> list[Row]:
    command = [setup.probe, "function", str(setup.seconds / 5), str(setup.size(SIZE)), name]
    figures, call, *unit = execute(command).stdout.splitlines()
    if not figures:
        return [Row(name, [call])]
    time, blocks, *per_unit = map(float, figures.split())
    large = [*unit, number(per_unit[0]), f"{per_unit[1]:.1f}"] if per_unit else ["", "", ""]
    return [Row(name, [f"`{call}`", *large, f"{blocks:.1f}"], time, unit="")]
