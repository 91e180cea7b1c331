"""Reproductions of published work. Each package here has a function `derive(quick)` that returns an Audit."""
