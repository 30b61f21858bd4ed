"""Statistics, anytime measures and claims. Tables in, findings out; no files, no plots."""
