"""The cffi bindings of `include/espcuts.h`, which maturin generates."""

from typing import Any

ffi: Any
lib: Any
