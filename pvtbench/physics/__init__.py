"""Models of cells and collectors, as plain functions of numbers."""
