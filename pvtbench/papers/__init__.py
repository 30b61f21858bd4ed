"""The four papers, reproduced: each claim beside our evidence."""

PAPERS = ("total-power", "identification", "hybrid", "network")
