"""The examples of docs/python.md and the README, as doctests that compare their output."""

import doctest
from pathlib import Path

import xpath4

ROOT = Path(__file__).parents[3]
MANUAL = (ROOT / "docs/python.md").read_text(encoding="utf-8")
PLAIN, SPARK = MANUAL.split("\n## Spark\n")


def run(text, **names):
    examples = doctest.DocTestParser().get_doctest(text, names, "the manual", None, 0)
    outcome = doctest.DocTestRunner().run(examples)
    assert outcome.attempted > 0
    assert outcome.failed == 0


def test_examples():
    run(PLAIN)


def test_docstrings():
    for module in (xpath4, xpath4.streaming):
        run(module.__doc__, **vars(xpath4))


def test_readme_examples():
    run((ROOT / "README.md").read_text(encoding="utf-8"))


def test_spark_examples(spark):
    run(SPARK, spark=spark)
