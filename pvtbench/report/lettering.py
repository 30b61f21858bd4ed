"""Fonts for labels in any script."""

from matplotlib.figure import Figure


def letter(figure: Figure) -> None:
    """Give each text of the figure the fonts that it needs."""
