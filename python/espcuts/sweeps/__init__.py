"""What `espcuts.gpkit.sweep` and `espcuts.cvxpy.sweep` return."""

from ._study import Study

__all__ = ["Study"]
