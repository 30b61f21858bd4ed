"""`python -m pvtbench` is the `pvtbench` command."""

from pvtbench.cli import main

main()
