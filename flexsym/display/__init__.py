"""Findings, solutions and steps, for terminals, notebooks and pages."""
