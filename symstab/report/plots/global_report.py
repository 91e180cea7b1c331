"""The global results for all the equilibria of a model share one figure."""

from .global_stability import draw as draw
