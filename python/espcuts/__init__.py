"""Cutting planes for signomial terms, as a plugin for PySCIPOpt."""

from ._plugin import Plugin, Statistics, include

__all__ = ["Plugin", "Statistics", "include"]
