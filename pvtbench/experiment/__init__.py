"""Study files, the runner and the store."""
