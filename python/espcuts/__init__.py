"""Cutting planes for signomial terms, as a plugin for PySCIPOpt."""

from ._plugin import Check, Plugin, Statistics, check, include

__all__ = ["Check", "Plugin", "Statistics", "check", "include"]
