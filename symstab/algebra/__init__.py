"""Polynomials and real decisions. Nothing here knows about models."""
