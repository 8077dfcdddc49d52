"""Straight-line vector code, written as plain Python that runs while a kernel is compiled.

An `unrolled` function sees a `Value` for each integer or `Lanes`, a list for each tuple, an `Array`
for each array, and a plain int for each constant. Its loops and lists leave no trace but the
instructions that they asked for, so everything stays in registers and numba has little to type.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from ..target import target_context, target_has
from .vectors import (
    INDEX,
    LANES,
    VECTOR,
    WORD,
    address,
    call,
    emit_totals,
    lanes_type,
    repeat,
    shift_or_zero,
)


class Value:
    """A 64-bit integer, or lanes of them. An integer that meets lanes is repeated in each."""

    def __init__(self, builder: Any, raw: Any) -> None:
        self.builder, self.raw = builder, raw

    def _apply(self, instruction: str, other: "Value | int") -> "Value":
        pair = [self.raw, _raw(other)]
        if pair[0].type != pair[1].type:
            count = max(getattr(raw.type, "count", 1) for raw in pair)
            pair = [repeat(self.builder, raw, count) if raw.type == WORD else raw for raw in pair]
        return Value(self.builder, getattr(self.builder, instruction)(*pair))

    def __and__(self, other: "Value | int") -> "Value":
        return self._apply("and_", other)

    def __or__(self, other: "Value | int") -> "Value":
        return self._apply("or_", other)

    def __xor__(self, other: "Value | int") -> "Value":
        return self._apply("xor", other)

    def __add__(self, other: "Value | int") -> "Value":
        return self._apply("add", other)

    def __sub__(self, other: "Value | int") -> "Value":
        return self._apply("sub", other)

    def __mul__(self, other: "Value | int") -> "Value":
        return self._apply("mul", other)

    def __lshift__(self, other: "Value | int") -> "Value":
        return self._apply("shl", other)

    def __rshift__(self, other: "Value | int") -> "Value":
        return self._apply("lshr", other)

    def call(self, name: str, *others: Any) -> "Value":
        """Apply one of LLVM's intrinsics, whose result has this value's type."""
        return Value(self.builder, call(self.builder, name, self.raw.type, self.raw, *others))

    def popcount(self) -> "Value":
        """Count the set bits of each lane."""
        return self.call(f"llvm.ctpop.v{self.raw.type.count}i64")

    @staticmethod
    def has_popcount() -> bool:
        """Tell whether `popcount` is one instruction, or nearly."""
        return target_has("avx512vpopcntdq") or target_has("neon")

    def constant(self, numbers: list[int]) -> "Value":
        """Return lanes like these that hold the numbers."""
        return Value(self.builder, self.raw.type(numbers))

    def pick(self, lanes: list[int], other: "Value | None" = None) -> "Value":
        """Return those lanes. The numbers go on through the other's lanes, or through zeros."""
        second = self.raw.type(None) if other is None else other.raw
        mask = ir.VectorType(INDEX, len(lanes))(lanes)
        return Value(self.builder, self.builder.shuffle_vector(self.raw, second, mask))

    def lanes_up(self, span: int) -> "Value":
        """Move each of eight lanes up by so many, and let zeros in."""
        return self.pick([k - span if k >= span else LANES for k in range(LANES)])

    def maximum(self, other: "Value") -> "Value":
        """Take the larger of each pair of lanes, which hold numbers of 32 bits."""
        halves = ir.VectorType(INDEX, 2 * LANES)
        return self._as(halves).call("llvm.umax.v16i32", other._as(halves).raw)._as(VECTOR)

    def top_bytes(self) -> "Value":
        """Fill each lane with copies of its highest byte."""
        count = 8 * self.raw.type.count
        fields = self._as(ir.VectorType(ir.IntType(8), count))
        return fields.pick([k | 7 for k in range(count)])._as(self.raw.type)

    def _as(self, kind: Any) -> "Value":
        return Value(self.builder, self.builder.bitcast(self.raw, kind))

    def _shifting(self, direction: str, word: int) -> "Value":
        words = self.raw.type([word] * self.raw.type.count)
        return Value(self.builder, shift_or_zero(self.builder, direction, words, self.raw))

    def bit_at(self) -> "Value":
        """Do `vectors.bit_at`."""
        return self._shifting("shl", 1)

    def bits_between(self, low: "Value", high: "Value") -> "Value":
        """Set the bits numbered ``[low, high)``, if each lane's first bit has this number.

        Only the lowest 16 bits of each end count, so that a subtraction can stop at zero.
        """
        count = self.raw.type.count
        shorts = ir.VectorType(ir.IntType(16), 4 * count)

        def excess(first: Value, second: Value) -> Value:
            name = f"llvm.usub.sat.v{shorts.count}i16"
            return first._as(shorts).call(name, second._as(shorts).raw)._as(self.raw.type)

        lows, highs = (
            Value(self.builder, repeat(self.builder, end.raw, 2 * count)) for end in (low, high)
        )
        from_low = excess(lows, self | -(2**16))._shifting("shl", -1)
        return from_low & excess(self + 64, highs)._shifting("lshr", -1)

    def spread(self, weight: "Value") -> "Value":
        """Turn an integer's lowest eight bits into lanes: the weight where set, and else 0."""
        builder = self.builder
        chosen = builder.bitcast(builder.trunc(self.raw, ir.IntType(LANES)), _FLAGS)
        return Value(builder, builder.select(chosen, repeat(builder, weight.raw), VECTOR(None)))

    def full_add(self, second: "Value", third: "Value") -> tuple["Value", "Value"]:
        """Add three bits in every position. Return the low bits of the sums, and the high."""
        if target_has("avx512f") and self.raw.type == VECTOR:  # LLVM overlooks these instructions
            name, others = "llvm.x86.avx512.pternlog.q.512", (second.raw, third.raw)
            return self.call(name, *others, INDEX(0x96)), self.call(name, *others, INDEX(0xE8))
        either = second ^ third
        return self ^ either, (second & third) | (self & either)


class Array:
    """The elements of an array of integers, none of them negative unless it has 64 bits."""

    def __init__(self, builder: Any, data: Any) -> None:
        self.builder, self.data = builder, data

    def __getitem__(self, index: Value | int) -> Value:
        element = self.builder.load(self.builder.gep(self.data, [_raw(index)]))
        return Value(self.builder, self.builder.zext(element, WORD))

    def after(self, index: Value | int) -> "Array":
        """Return the elements from the index on."""
        return Array(self.builder, self.builder.gep(self.data, [_raw(index)]))

    def as_shorts(self) -> "Array":
        """Return the same memory as elements of 16 bits."""
        return Array(self.builder, self.builder.bitcast(self.data, ir.IntType(16).as_pointer()))

    def pair_at(self, index: int) -> Value:
        """Read 32 bits for `Value.bits_between`: they are quicker to repeat than 16."""
        place = address(self.builder, self.data, _raw(index), INDEX)
        return Value(self.builder, self.builder.load(place, align=2))

    def load(self, index: Value | int, count: int = LANES) -> Value:
        """Read so many words."""
        place = address(self.builder, self.data, _raw(index), ir.VectorType(WORD, count))
        return Value(self.builder, self.builder.load(place, align=1))

    def store(self, index: Value | int, value: Value) -> None:
        """Write a word for each lane."""
        place = address(self.builder, self.data, _raw(index), value.raw.type)
        self.builder.store(value.raw, place, align=1)


def totals_of(lows: list[Value], highs: list[Value]) -> Value:
    """Do `vectors.totals` on two lists of eight."""
    builder = lows[0].builder
    return Value(builder, emit_totals(builder, [*map(_raw, lows)], [*map(_raw, highs)]))


_FLAGS = ir.VectorType(ir.IntType(1), LANES)


def _raw(value: Value | int) -> Any:
    return value.raw if isinstance(value, Value) else WORD(value)


def _wrapped(context: Any, builder: Any, kind: Any, raw: Any) -> Any:
    if isinstance(kind, types.BaseTuple):
        parts = cgutils.unpack_tuple(builder, raw, len(kind))
        return [_wrapped(context, builder, *pair) for pair in zip(kind, parts, strict=True)]
    if isinstance(kind, types.Array):
        return Array(builder, context.make_array(kind)(context, builder, raw).data)
    if kind != lanes_type:
        raw = context.cast(builder, raw, kind, types.int64)
    return Value(builder, raw)


def _unwrapped(context: Any, builder: Any, result: Any) -> tuple[Any, Any]:
    """Return the numba type of a function's result, and its value."""
    if result is None:
        return types.void, context.get_dummy_value()
    if isinstance(result, Value):
        return lanes_type if result.raw.type == VECTOR else types.int64, result.raw
    pairs = [_unwrapped(context, builder, part) for part in result]
    kind = types.BaseTuple.from_types([kind for kind, _ in pairs])
    return kind, context.make_tuple(builder, kind, [raw for _, raw in pairs])


def unrolled(function: Callable[..., Any]) -> Any:
    """Make a function that kernels can call. Its parameters annotated `int` take constants."""
    constant = [kind is int for name, kind in function.__annotations__.items() if name != "return"]

    def emit(context: Any, builder: Any, kinds: Any, raws: Any) -> tuple[Any, Any]:
        arguments = [
            kind.literal_value if fixed else _wrapped(context, builder, kind, raw)
            for fixed, kind, raw in zip(constant, kinds, raws, strict=True)
        ]
        return _unwrapped(context, builder, function(*arguments))

    def resolve(typing_context: Any, *kinds: Any) -> Any:
        if any(
            c and not isinstance(k, types.Literal) for c, k in zip(constant, kinds, strict=True)
        ):
            return None
        # A trial run, whose instructions are thrown away, shows the type of the result.
        context = target_context()
        signature = ir.FunctionType(ir.VoidType(), [context.get_value_type(k) for k in kinds])
        trial = ir.Function(ir.Module(), signature, "trial")
        result, _ = emit(context, ir.IRBuilder(trial.append_basic_block()), kinds, trial.args)

        def generate(context: Any, builder: Any, signature: Any, packed: Any) -> Any:
            return emit(context, builder, kinds, cgutils.unpack_tuple(builder, packed[0]))[1]

        return result(types.StarArgTuple.from_types(kinds)), generate

    resolve.__name__, resolve.__doc__ = function.__name__, function.__doc__
    return intrinsic(prefer_literal=True)(resolve)


@unrolled
def copies(value: Value, count: int) -> list[Value]:
    """Return a tuple that holds the value so many times."""
    return [value] * count


@unrolled
def load_vectors(words: Array, index: Value, count: int) -> list[Value]:
    """Read a tuple of vectors, starting at the index."""
    return [words.load(index + k * LANES) for k in range(count)]


@unrolled
def store_vectors(words: Array, index: Value, vectors: list[Value]) -> None:
    """Write a tuple of vectors, starting at the index."""
    for k, vector in enumerate(vectors):
        words.store(index + k * LANES, vector)
