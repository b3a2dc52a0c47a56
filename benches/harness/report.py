"""Tables of results, as Markdown and as JSON."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path


@dataclass
class Row:
    name: str
    cells: list[str] = field(default_factory=list)
    # The number that the target applies to, which is usually a ratio.
    figure: float | None = None
    unit: str = "×"
    at_least: float | None = None
    at_most: float | None = None
    # Why there is no figure, if something failed or gave a wrong answer.
    failure: str = ""

    def misses(self) -> bool:
        if self.figure is None:
            return bool(self.failure)
        is_low = self.at_least is not None and self.figure < self.at_least
        return is_low or (self.at_most is not None and self.figure > self.at_most)

    def target(self) -> str:
        bounds = [("≥", self.at_least), ("≤", self.at_most)]
        target = "".join(f"{sign} {bound:.3g}{self.unit}" for sign, bound in bounds if bound)
        return f"{target} **missed**".strip() if self.misses() else target


@dataclass
class Table:
    section: str
    title: str
    # The column headings: one for each cell, and then one for the figure.
    columns: list[str]
    rows: list[Row] = field(default_factory=list)
    # Whether each figure says how many times faster xpath4 is than the best peer.
    is_charted: bool = False
    setting: list[str] = field(default_factory=list)

    def markdown(self) -> str:
        lines = [["", *self.columns, "target"], ["---", *["---:"] * len(self.columns), "---"]]
        for row in self.rows:
            figure = row.failure if row.figure is None else number(row.figure) + row.unit
            padding = [""] * (len(self.columns) - 1 - len(row.cells))
            lines.append([row.name, *row.cells, *padding, figure, row.target()])
        cells = ([cell.replace("|", "\\|") for cell in line] for line in lines)
        body = "".join(f"| {' | '.join(line)} |\n" for line in cells)
        return f"### {self.section}: {self.title}\n\n{body}"


def number(value: float) -> str:
    """Writes a number with three significant digits or more, and without an exponent."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{float(f'{value:.3g}'):g}"


def summary(tables: list[Table]) -> str:
    setting = dict.fromkeys(part for table in tables for part in table.setting)
    missed = [f"{t.section}/{row.name}" for t in tables for row in t.rows if row.misses()]
    return f"Setting: {'; '.join(setting)}.\n\nMissed: {', '.join(missed) or 'nothing'}."


def load(file: Path) -> list[Table]:
    try:
        saved = json.loads(file.read_text(encoding="utf-8"))
        return [Table(**{**each, "rows": [Row(**row) for row in each["rows"]]}) for each in saved]
    except (TypeError, KeyError, ValueError) as error:
        raise ValueError(f"{file} does not hold saved results: {error}") from None


def save(file: Path, tables: list[Table]) -> list[Table]:
    """Replaces the saved tables of the same sections, and returns all that the file then holds."""
    earlier = load(file) if file.exists() else []
    merged = list({table.section: table for table in earlier + tables}.values())
    text = json.dumps([asdict(table) for table in merged], indent=1, ensure_ascii=False)
    file.write_text(text + "\n", encoding="utf-8")
    return merged
