"""Models fitted to curves, datasheets and logs."""
