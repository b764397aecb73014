"""Matplotlib figures, drawn from a result alone."""

from gridgames.experiments.figures.catalogue import draw_figures

__all__ = ["draw_figures"]
