"""A study's claims and their verdicts, as a section of a report."""

from pvtbench.experiment.results import Results
from pvtbench.report.page import Page


def add_claims(page: Page, results: Results) -> None:
    """Add nothing if the study states no claim."""
