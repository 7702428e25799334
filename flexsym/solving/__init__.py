"""Expressions into vectorised kernels, searches, certificates and sweeps."""
