"""Findings and steps in notebooks, terminals and pages."""
