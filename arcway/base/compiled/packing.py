"""Named tuples that compiled code reads where they lie.

Numba takes a tuple apart at every call, array by array. With the dozens of arrays that a query
reads, that takes longer than the query, and most of the time to compile. A packed tuple notes its
arrays' addresses and shapes once. Compiled code holds the address of that note, and reads a field
when it is asked for. So it cannot make such a tuple, nor unpack one.
"""

import functools
import hashlib
import struct
from typing import Any, TypeVar, cast

import numpy as np
from llvmlite import ir
from numba import typeof, types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    models,
    register_model,
    typeof_impl,
    unbox,
)

Class = TypeVar("Class", bound=type)

_WORD_BYTES = 8


class _Packed:
    @functools.cached_property
    def _words(self) -> bytes:
        return b"".join(map(_as_words, cast(tuple[Any, ...], self)))

    @functools.cached_property
    def _type(self) -> "PackedType":
        return PackedType(type(self), tuple(map(typeof, cast(tuple[Any, ...], self))))

    def __getstate__(self) -> None:
        """A copy has other addresses, so it must not inherit the note."""


def packed(cls: Class) -> Class:
    """Mark a named tuple whose instances are passed to kernels many times.

    It may hold arrays, numbers and tuples of them. Its arrays must never be resized in place.
    """
    names = {name: getattr(cls, name) for name in ("__module__", "__qualname__", "__doc__")}
    return cast(Class, type(cls.__name__, (_Packed, cls), names))


def _as_words(value: Any) -> bytes:
    if isinstance(value, _Packed):
        return value._words
    if isinstance(value, tuple):
        return b"".join(map(_as_words, value))
    if isinstance(value, np.ndarray):
        words = value.ctypes.data, *value.shape, *value.strides
        return struct.pack(f"{len(words)}q", *words)
    return struct.pack("d" if isinstance(value, float | np.floating) else "q", value)


class PackedType(types.Type):  # type: ignore[misc]
    def __init__(self, instance_class: Any, fields: tuple[Any, ...]) -> None:
        self.instance_class, self.types = instance_class, fields
        spelled = repr((instance_class.__module__, fields)).encode()
        super().__init__(f"{instance_class.__name__}_{hashlib.sha256(spelled).hexdigest()[:16]}")


@typeof_impl.register(_Packed)  # type: ignore[untyped-decorator]
def _type_of(value: _Packed, context: Any) -> PackedType:
    return value._type


register_model(PackedType)(models.OpaqueModel)


@unbox(PackedType)  # type: ignore[untyped-decorator]
def _unbox(kind: PackedType, instance: Any, call: Any) -> Any:
    note = call.pyapi.object_getattr_string(instance, "_words")
    has_failed = cgutils.is_null(call.builder, note)
    start = cgutils.alloca_once(call.builder, cgutils.voidptr_t, zfill=True)
    with cgutils.if_likely(call.builder, call.builder.not_(has_failed)):
        call.builder.store(call.pyapi.bytes_as_string(note), start)
        call.pyapi.decref(note)  # the instance keeps it
    return NativeValue(call.builder.load(start), is_error=has_failed)


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = PackedType

    def generic_resolve(self, kind: PackedType, name: str) -> Any:
        return dict(zip(kind.instance_class._fields, kind.types, strict=True)).get(name)


@lower_getattr_generic(PackedType)  # type: ignore[untyped-decorator]
def _read_field(context: Any, builder: Any, kind: PackedType, start: Any, name: str) -> Any:
    place = kind.instance_class._fields.index(name)
    offset = sum(map(_bytes_of, kind.types[:place]))
    return _Reader(context, builder, start, offset).value(kind.types[place])


def _bytes_of(kind: Any) -> int:
    if isinstance(kind, PackedType | types.BaseTuple):
        return sum(map(_bytes_of, kind.types))
    return _WORD_BYTES * (1 + 2 * kind.ndim if isinstance(kind, types.Array) else 1)


class _Reader:
    """Generates the code that reads what `_as_words` wrote, in the same order."""

    def __init__(self, context: Any, builder: Any, start: Any, offset: int) -> None:
        self._context, self._builder, self._start, self._offset = context, builder, start, offset

    def value(self, kind: Any) -> Any:
        context, builder = self._context, self._builder
        if isinstance(kind, PackedType):
            return self._step(_bytes_of(kind))
        if isinstance(kind, types.BaseTuple):
            return context.make_tuple(builder, kind, [self.value(item) for item in kind])
        if isinstance(kind, types.Array):
            array = context.make_array(kind)(context, builder)
            data, integer = self._word(array.data.type), context.get_value_type(types.int64)
            shape, strides = ([self._word(integer) for _ in range(kind.ndim)] for _ in "ab")
            array.data = data
            array.shape = cgutils.pack_array(builder, shape, integer)
            array.strides = cgutils.pack_array(builder, strides, integer)
            array.itemsize = integer(context.get_abi_sizeof(context.get_data_type(kind.dtype)))
            multiply = functools.partial(builder.mul, flags=["nsw"])
            array.nitems = functools.reduce(multiply, shape, integer(1))
            return array._getvalue()
        stored = types.float64 if isinstance(kind, types.Float) else types.int64
        return context.cast(builder, self._word(context.get_value_type(stored)), stored, kind)

    def _word(self, kind: ir.Type) -> Any:
        word = self._builder.load(self._builder.bitcast(self._step(_WORD_BYTES), kind.as_pointer()))
        word.set_metadata("invariant.load", self._builder.module.add_metadata([]))
        return word

    def _step(self, size: int) -> Any:
        self._offset += size
        return self._builder.gep(self._start, [cgutils.intp_t(self._offset - size)])
