"""Measures xpath4 beside other engines, its *peers*. benches/README.md tells how to run it.

Each module of `sections` makes tables. It gets programs and files from `setup`, which uses `peers`
and `inputs`, and times them with `engines`. `report` and `chart` show the tables. The *probe* is
the Rust program in benches/src, for what the command cannot measure.

The harness runs every engine as a process of its own, and must not import any of them.
"""
