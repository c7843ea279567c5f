"""Finds the clusters and the outliers in a table of measurements."""

from ._analysis import Analysis
from ._program import CnmGridWarning

__all__ = ["Analysis", "CnmGridWarning"]
