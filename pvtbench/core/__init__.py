"""Problem, Algorithm, Task and the registry. Knows no physics and no algorithm by name."""
