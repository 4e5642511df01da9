"""The plugin in a `pyscipopt.Model`."""

from __future__ import annotations

import ctypes
import os
from typing import TYPE_CHECKING, NamedTuple, TypedDict

from ._native import ffi, lib

if TYPE_CHECKING:
    from pyscipopt import Model

_SCIP_OKAY = 1
_SCIP_PARAMETERWRONGVAL = -14

# A prototype of our own leaves the one that `ctypes.pythonapi` shares untouched.
_capsule_pointer = ctypes.PYFUNCTYPE(
    ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p
)(("PyCapsule_GetPointer", ctypes.pythonapi))


class Statistics(TypedDict):
    """The signomial terms handled, the cuts added by family, and the plugin's seconds."""

    terms: int
    cuts: dict[str, int]
    plugin_time: float


class Check(NamedTuple):
    """What the model as written says about a solve's result. It is true if SCIP's status stands."""

    violation: float | None
    """The best solution's worst relative violation; infinite outside a function's domain."""
    warnings: list[str]
    """Why the result can be called neither optimal nor infeasible."""

    def __bool__(self) -> bool:
        return not self.warnings


class Plugin:
    """What `include` returns. It keeps its model alive; the model does not need it."""

    def __init__(self, model: Model) -> None:
        self._model = model

    def statistics(self) -> Statistics:
        """The plugin's part in the latest solve. Raises RuntimeError after `Model.free`."""
        scip = _instance(self._model)
        cuts: dict[str, int] = {}
        while family := lib.espcuts_family(scip, len(cuts)):
            cuts[ffi.string(family).decode()] = lib.espcuts_cuts(scip, family)
        return Statistics(
            terms=lib.espcuts_terms(scip),
            cuts=cuts,
            plugin_time=lib.espcuts_plugin_time(scip),
        )


def include(model: Model, setting: str | None = None) -> Plugin:
    """Adds the plugin to `model`, before or after its problem is built.

    `setting` is "auto" (the default), "oc", "ic", "oic", "scip" or "disable"; any other
    raises ValueError. RuntimeError means that the model has the plugin already, has begun
    solving or lacks the default plugins, or that its SCIP is not of version 10.
    """
    scip_module = _module_of(model)
    if not isinstance(setting, str | None):
        raise TypeError(f"setting must be a str, not {type(setting).__name__}")
    if setting is not None and "\0" in setting:
        raise ValueError(f"unknown setting {setting!r}")

    name = ffi.NULL if setting is None else setting.encode()
    # A Windows module does not resolve the symbols of its dependencies.
    library = ffi.NULL if os.name == "nt" else os.fsencode(scip_module)
    code = lib.espcuts_include(_instance(model), name, library)
    if code != _SCIP_OKAY:
        error = ValueError if code == _SCIP_PARAMETERWRONGVAL else RuntimeError
        raise error(ffi.string(lib.espcuts_last_error()).decode())
    return Plugin(model)


def check(model: Model) -> Check:
    """Judges the latest solve on the model as written, as espcuts-run does.

    Raises RuntimeError if the model lacks the plugin or is not solved, as after `freeTransform`.
    """
    _module_of(model)
    violation = ffi.new("double *")
    text = lib.espcuts_check(_instance(model), violation)
    if not text:
        raise RuntimeError("the check needs a model that has the plugin and has been solved")
    warnings = [line.decode() for line in ffi.string(text).splitlines()]
    return Check(violation[0] if violation[0] >= 0 else None, warnings)


def _module_of(model: Model) -> str:
    """The file of PySCIPOpt's extension, which `model` must come from."""
    # Imported late, because the commands start faster without it.
    import pyscipopt.scip

    if not isinstance(model, pyscipopt.scip.Model):
        raise TypeError(f"model must be a pyscipopt.Model, not {type(model).__name__}")
    return pyscipopt.scip.__file__


def _instance(model: Model) -> object:
    """The model's `SCIP*`. It is never kept, since the model can be freed at any time."""
    try:
        capsule = model.to_ptr(False)
    except ValueError:
        raise RuntimeError("the model has no SCIP instance; was it freed?") from None
    return ffi.cast("void *", _capsule_pointer(capsule, b"scip"))
