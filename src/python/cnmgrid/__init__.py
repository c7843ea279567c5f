"""Finds the clusters and the outliers in a table of measurements."""

from ._analysis import Analysis
from ._program import CnmGridWarning
from ._server import Server

__all__ = ["Analysis", "CnmGridWarning", "Server"]
