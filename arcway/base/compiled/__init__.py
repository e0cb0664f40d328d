"""The decorators that turn Python into machine code.

Compiled code never allocates: Python hands it every array that it needs. That lets us switch
Numba's reference counting off, which halves the time of a hierarchy query.

Indices are not checked, unless NUMBA_BOUNDSCHECK=1 is set. Numba types a variable that is
`uint64` in one branch and `int64` in another as a float, and the sum of two `uint32` is a
`uint64`. So scalars that are read from unsigned arrays and then reassigned pass through `wide`.
"""

import functools
import inspect
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic, overload_method

from arcway.base.errors import InputError

from .cache import KernelCache
from .packing import PackedType
from .packing import packed as packed
from .processor import compile_for_class

Function = TypeVar("Function", bound=Callable[..., Any])
Class = TypeVar("Class", bound=type)

_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_HELPER_OPTIONS = {**_OPTIONS, "forceinline": True, "no_cpython_wrapper": True}
CHECKS_BOUNDS = bool(numba.config.BOUNDSCHECK)

if numba.config.DISABLE_JIT:
    raise InputError(
        "Arcway's kernels cannot run as plain Python. Unset NUMBA_DISABLE_JIT, or set it to 0."
    )
compile_for_class()

wide = cast(Callable[[Any], int], np.int64)


def kernel(function: Function, releases_gil: bool = True) -> Function:
    """Compile a function that Python calls. It is cached on disk."""
    dispatcher = numba.njit(**_OPTIONS | {"nogil": releases_gil})(function)
    dispatcher._cache = KernelCache(function)
    dispatcher.__class__ = _kernel_class(dispatcher.__class__)
    return cast(Function, dispatcher)


@functools.cache
def _kernel_class(base: type) -> type:
    class Kernel(base):  # type: ignore[misc]
        def compile(self, signature: Any) -> Any:
            with self._cache.visit():
                return super().compile(signature)

    return Kernel


def hot_kernel(function: Function, releases_gil: bool = True) -> Function:
    """Compile a kernel that runs for every query, and so cannot afford Numba's type check.

    That check takes longer than a fast search. Here the class of the first argument alone picks
    the machine code, so the other arguments' types must never vary. Bounds checking enforces it.
    """
    dispatcher: Any = kernel(function, releases_gil)
    entries: dict[type, Any] = {}

    def checked_entry(arguments: tuple[Any, ...]) -> Any:
        entry = dispatcher.compile(tuple(map(numba.typeof, arguments)))
        if entries.setdefault(type(arguments[0]), entry) is not entry:
            raise TypeError(f"{function.__name__} was called with arguments of other types")
        return entry

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        entry = None if CHECKS_BOUNDS else entries.get(type(arguments[0]))
        return (entry or checked_entry(arguments))(*arguments)

    return cast(Function, call)


def brief_kernel(function: Function) -> Function:
    """Compile a hot kernel that is over sooner than another thread could take the GIL."""
    return hot_kernel(function, releases_gil=False)


def helper(function: Function, is_inlined: bool = False) -> Function:
    """Compile a function that only compiled code calls."""
    dispatcher = numba.njit(**_HELPER_OPTIONS | {"forceinline": is_inlined})(function)
    dispatcher.__class__ = _helper_class(dispatcher.__class__)
    return cast(Function, dispatcher)


def inlined(function: Function) -> Function:
    """Compile a helper of an innermost loop. Inlining all would add a fifth to the compiling."""
    return helper(function, is_inlined=True)


@functools.cache
def _helper_class(base: type) -> type:
    class Helper(base):  # type: ignore[misc]
        def __call__(self, *arguments: Any, **keywords: Any) -> None:
            """It has no entry for Python, and Numba would call it all the same, and crash."""
            raise TypeError(f"{self.__name__} is a @helper, which only compiled code can call.")

        def compile(self, signature: Any) -> Any:
            """Numba would compile it anew for each constant that it is called with."""
            return super().compile(tuple(map(numba.types.unliteral, signature)))

    return Helper


@intrinsic  # type: ignore[untyped-decorator]
def _bit_length(typing_context: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        zeros = builder.ctlz(arguments[0], cgutils.false_bit)  # false: 0 has 64 of them
        return builder.sub(zeros.type(64), zeros)

    return numba.int64(numba.int64), generate


@helper
def bit_length(value: int) -> int:
    """Return the place of the highest set bit, counted from 1, in one instruction."""
    return wide(_bit_length(wide(value)))


@intrinsic  # type: ignore[untyped-decorator]
def prefetch(typing_context: Any, array: Any, item: Any) -> Any:
    """prefetch(array, item) starts to load an item, counted over all axes. It never faults."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = context.make_array(array)(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
        how = [cgutils.int32_t(code) for code in (0, 3, 1)]  # to read, into all caches, as data
        kind = ir.FunctionType(ir.VoidType(), [address.type, *[cgutils.int32_t] * 3])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, *how])

    return numba.void(array, numba.int64), generate


@intrinsic  # type: ignore[untyped-decorator]
def load_word(typing_context: Any, array: Any, offset: Any) -> Any:
    """load_word(bytes, offset) reads the int64 that starts at any byte."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), ir.IntType(64).as_pointer())
        return builder.load(address, align=1)

    return numba.int64(array, numba.int64), generate


_method_names: set[str] = set()


def compiled_methods(cls: Class) -> Class:
    """Let compiled code call the methods of a named tuple.

    The method is chosen while compiling, so a shared loop that calls it costs no more than a
    copy of the loop written for this class.
    """
    for name, member in vars(cls).items():
        if inspect.isfunction(member) and not name.startswith("_") and name not in _method_names:
            _method_names.add(name)
            _register_method(name, inspect.signature(member))
    return cls


def _register_method(name: str, signature: inspect.Signature) -> None:
    def find_implementation(owner: Any, *arguments: Any) -> Any:
        return getattr(owner.instance_class, name, None)

    find_implementation.__signature__ = signature  # type: ignore[attr-defined]
    for owners in (numba.types.BaseNamedTuple, PackedType):
        overload_method(owners, name, jit_options=_HELPER_OPTIONS, strict=False)(
            find_implementation
        )
