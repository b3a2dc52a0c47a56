"""Measures xpath4 beside its peers; benches/README.md tells how."""
