"""The decorators that make kernels. A kernel runs as plain Python until :mod:`changeover` says otherwise.

Numba is imported only when a kernel first runs compiled.
"""

import contextlib
import functools
import inspect
import threading
import time
from collections.abc import Callable, Collection, Iterator
from typing import Any, TypeVar, cast

import numpy as np

from choquet_gui.core.search import cache, changeover, clock

Function = TypeVar("Function", bound=Callable[..., Any])

_UNCOMPILED_SHARE = 200
"""An uncompiled call is given this many times less work, so that it returns about as soon as a compiled one."""
_stand_ins: dict[Callable[..., Any], Callable[..., Any]] = {}
_unknown_to_numba: list[Callable[[], None]] = []
"""For each kernel and step, the call that introduces it to Numba. They are all made when the first is loaded."""
_introducing = threading.Lock()
_urgent_names: list[str] = []
_others_put_off = threading.Event()


def kernel(function: Function) -> Function:
    """Mark a function that Python calls. Compiled, it is cached on disk and releases the GIL."""
    return cast(Function, Kernel(function))


def urgent_kernel(function: Function) -> Function:
    """Mark a kernel that hard searches cannot do without. It is compiled, and taken up, before the others."""
    urgent = UrgentKernel(function)
    _urgent_names.append(urgent.name)
    return cast(Function, urgent)


def kernel_step(function: Function) -> Function:
    """Mark a function that only kernels call. Compiled, it is inlined there."""
    uncompiled = _stand_ins.get(function, function)
    options = {"cache": False, "forceinline": True, "no_cpython_wrapper": True}
    _unknown_to_numba.append(lambda: _introduce(uncompiled, function, **options))
    return cast(Function, uncompiled)


def stand_in(replacement: Callable[..., Any]) -> Callable[[Function], Function]:
    """Name what runs in place of a kernel or a step while uncompiled. Its results must be the same to the last bit."""

    def register(function: Function) -> Function:
        # A step gets attributes for Numba, which must not be set on a library's own function.
        _stand_ins[function] = functools.partial(replacement)
        return function

    return register


def on_lists(*, changes: Collection[str]) -> Callable[[Function], Function]:
    """Give an uncompiled step lists in place of its arrays, since Python reads those several times as fast.

    ``changes`` names the arrays that it writes to. The step must not divide, as Python's floats refuse a zero.
    """

    def register(function: Function) -> Function:
        changed = [index for index, name in enumerate(inspect.signature(function).parameters) if name in changes]
        assert len(changed) == len(changes)

        def with_lists(*arguments: Any) -> None:
            listed = [value.tolist() if isinstance(value, np.ndarray) else value for value in arguments]
            function(*listed)
            for index in changed:
                arguments[index][:] = listed[index]

        return stand_in(with_lists)(function)

    return register


def quantum(callee: Callable[..., Any], compiled_work: int) -> int:
    """The work to allow a kernel's next call, given what a compiled call is allowed. No result may depend on it."""
    if cast(Kernel, callee).runs_compiled():
        return compiled_work
    return max(1, compiled_work // _UNCOMPILED_SHARE)


def wait_for_urgent(should_stop: Callable[[], object] | None) -> bool:
    """Wait until every urgent kernel runs compiled. False if asked to stop first."""
    return changeover.wait_until_ready(_urgent_names, should_stop)


@contextlib.contextmanager
def only_urgent() -> Iterator[None]:
    """Leave all other kernels uncompiled meanwhile, on every thread."""
    _others_put_off.set()
    try:
        yield
    finally:
        _others_put_off.clear()


class Kernel:
    """A function that runs compiled or not. ``dispatcher`` is Numba's, from the time that Numba is imported."""

    dispatcher: Any

    def __init__(self, function: Callable[..., Any]) -> None:
        functools.update_wrapper(self, function)
        self._uncompiled = _stand_ins.get(function, function)
        self._loaded = False
        _unknown_to_numba.append(lambda: _introduce(self, function, cache=cache.folder() is not None))

    def __call__(self, *arguments: Any) -> Any:
        if not self.runs_compiled():
            return self._run_uncompiled(arguments)
        if not self._loaded:
            self._load(arguments)
        return self.dispatcher(*arguments)

    def runs_compiled(self) -> bool:
        return changeover.is_compiled() and not _others_put_off.is_set()

    def _run_uncompiled(self, arguments: tuple[Any, ...]) -> Any:
        began = time.perf_counter()
        # Compiled code overflows and divides by zero in silence, and kernels rely on the infinities.
        with np.errstate(all="ignore"):
            result = self._uncompiled(*arguments)
        changeover.count_uncompiled(time.perf_counter() - began)
        return _as_python(result)

    def _load(self, arguments: tuple[Any, ...]) -> None:
        """Compile the kernel for these arguments' types, or read it from the cache, off the clock."""
        with clock.paused():
            import numba

            with _introducing:
                while _unknown_to_numba:
                    introduce = _unknown_to_numba.pop()
                    introduce()
            if not numba.config.DISABLE_JIT:
                self.dispatcher.compile(tuple(map(numba.typeof, arguments)))
        self._loaded = True


class UrgentKernel(Kernel):
    """A kernel that changes over by itself, once the cache holds it."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self.name = f"{function.__module__}.{function.__name__}"

    def runs_compiled(self) -> bool:
        return changeover.is_ready(self.name)

    def _load(self, arguments: tuple[Any, ...]) -> None:
        super()._load(arguments)
        cache.mark_held(self.name)


def _as_python(result: Any) -> Any:
    """Python's own numbers in place of NumPy's, as a compiled kernel returns them."""
    if isinstance(result, tuple):
        return tuple(map(_as_python, result))
    return result.item() if isinstance(result, np.generic) else result


def _introduce(callee: Any, function: Callable[..., Any], **options: Any) -> None:
    """Have Numba take ``callee``, which is what other kernels call, for the compiled ``function``."""
    import numba

    usual_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(cache.folder())
    try:
        # Kernels allocate nothing, so they do without reference counting (_nrt), which would
        # otherwise cost an atomic operation for every array of every named tuple at every call.
        options |= {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
        callee.dispatcher = numba.njit(**options)(function)
    finally:
        numba.config.CACHE_DIR = usual_folder
    callee._numba_type_ = getattr(callee.dispatcher, "_numba_type_", None)
