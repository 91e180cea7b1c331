"""One module for each theorem on global attraction. Every module here is tried, in the order of its `RANK`.

A module has `prove(target)`, or `prove_on_interval(interval_map)` if it speaks of maps of an interval. Either
yields proofs, and raises `Fails` where it can go no further.
"""
