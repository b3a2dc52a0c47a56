"""The small costs that a host pays over and over."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from functools import partial

from ..engines import Conversation, ask_probe, check, execute
from ..report import Row, Table, number
from ..setup import ROOT, Setup
from . import best_in_turns, fill

# The path that is compiled has 100 characters.
PATH = (
    "/site/people/person[@id = 'person17' and profile/age > 30]"
    "/watches/watch[position() < 4]/@auction_id"
)
MESSAGE = [str(ROOT / "benches/message" / name) for name in ("order.xml", "rules.txt")]
VERDICTS = "10110101101101011010"


def run(setup: Setup) -> Iterator[Table]:
    table = Table("embedding", "µs for each", ["xpath4", "against", "xpath4 / the other"])
    measurements = {"compile": _compile, "cache-hit": _cache_hit, "message": _message}
    yield fill(setup, table, {name: partial(each, setup) for name, each in measurements.items()})


def _compile(setup: Setup) -> list[Row]:
    if not (lxml := setup.peer("lxml")):
        return []
    compiler = replace(lxml, command=[*lxml.command[:-1], "lxml-compile"])
    with closing(Conversation(setup, compiler, None)) as conversation:
        ours, theirs = best_in_turns(
            setup,
            lambda: ask_probe(setup, "compile", setup.seconds, PATH)[0],
            lambda: conversation.measure(PATH, PATH).warm,
        )
    return [_row("compile", ours, "lxml", theirs, 3)]


def _cache_hit(setup: Setup) -> list[Row]:
    compiling, hit = ask_probe(setup, "compile", setup.seconds, PATH)
    return [_row("cache-hit", hit, "compiling", compiling, 0.1)]


def _message(setup: Setup) -> list[Row]:
    if not (pugixml := setup.peer("pugixml")):
        return []

    def with_pugixml() -> float:
        command = [*pugixml.command, str(setup.seconds), *MESSAGE]
        _, time, verdicts = execute(command).stdout.split()
        check(verdicts, VERDICTS)
        return float(time)

    ours, theirs = best_in_turns(
        setup,
        lambda: ask_probe(setup, "message", setup.seconds, *MESSAGE, answer=VERDICTS)[0],
        with_pugixml,
    )
    return [_row("message", ours, "pugixml", theirs, 1)]


def _row(name: str, ours: float, other: str, theirs: float, target: float) -> Row:
    cells = [number(ours * 1e3), f"{other}, {number(theirs * 1e3)}"]
    return Row(name, cells, ours / theirs, at_most=target)
