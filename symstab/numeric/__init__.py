"""Floating-point work: kernels, orbits, sweeps and Monte Carlo."""
