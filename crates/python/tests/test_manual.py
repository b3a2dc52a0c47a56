"""The examples of docs/python.md and the README."""

import doctest
import runpy
from pathlib import Path

import xpath4

MANUAL = (Path(__file__).parents[3] / "docs/python.md").read_text(encoding="utf-8")
PLAIN, SPARK = MANUAL.split("\n## Spark\n")


def run(text, **names):
    examples = doctest.DocTestParser().get_doctest(text, names, "python.md", None, 0)
    outcome = doctest.DocTestRunner().run(examples)
    assert outcome.attempted > 0
    assert outcome.failed == 0


def test_examples():
    run(PLAIN)


def test_docstrings():
    for module in (xpath4, xpath4.streaming):
        run(module.__doc__, **vars(xpath4))


def test_readme_example(tmp_path):
    readme = (Path(__file__).parents[3] / "README.md").read_text(encoding="utf-8")
    _, example = readme.split("```python\n")
    script = tmp_path / "example.py"
    script.write_text(example.split("```")[0], encoding="utf-8")
    runpy.run_path(str(script))


def test_spark_examples(spark):
    run(SPARK, spark=spark)
