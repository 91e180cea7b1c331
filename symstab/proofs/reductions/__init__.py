"""Ways to decide the fate of a model's orbits by a map of an interval.

Each module has `reduce(target)`, which yields `IntervalMap`s, or raises `Fails`.
"""
