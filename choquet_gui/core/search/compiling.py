"""The decorators that compile kernels."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from choquet_gui.core.search import cache

Function = TypeVar("Function", bound=Callable[..., Any])


def _compile(function: Function, **options: Any) -> Function:
    # Kernels allocate nothing, so they do without reference counting (_nrt), which would
    # otherwise cost an atomic operation for every array of every named tuple at every call.
    folder, before = cache.folder(), numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder)
    try:
        options.setdefault("cache", folder is not None)
        options |= {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
        return cast(Function, numba.njit(**options)(function))
    finally:
        numba.config.CACHE_DIR = before


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It is cached on disk and releases the GIL."""
    return _compile(function)


def kernel_step(function: Function) -> Function:
    """Compile a function that only kernels call. It is inlined there; calling it from Python crashes."""
    return _compile(function, cache=False, forceinline=True, no_cpython_wrapper=True)
