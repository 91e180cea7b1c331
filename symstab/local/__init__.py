"""Equilibria and cycles, their linearisation, boundaries and normal forms."""
