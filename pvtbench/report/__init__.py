"""Figures, tables and pages. Computes nothing."""
