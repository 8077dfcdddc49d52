"""A 512-bit value for numba: eight 64-bit lanes, which LLVM lowers to whatever the CPU has.

The operators ``& | ^ + - * << >>`` work lane by lane, and an integer on the right stands for eight
copies of itself. Nothing here checks bounds: callers pad their arrays.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from ..._typing import Ints
from ..jit import allocating_helper, signed
from ..target import target_has

LANES = 8
LANE_BITS = 64
VECTOR_BITS = LANES * LANE_BITS
SEARCH_STEP = 16
INFINITE = 0x7FF0 << 48  # as `to_ordinal` has it

Lanes: TypeAlias = Any

WORD = ir.IntType(64)
INDEX = ir.IntType(32)
VECTOR = ir.VectorType(WORD, LANES)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, VECTOR)


lanes_type = _LanesType()


def instruction(result: Any, *parameters: Any) -> Callable[[Callable[..., Any]], Any]:
    """Turn ``emit(builder, *values)`` into a function that compiled code can call.

    A parameter given as None is an array of any type, and arrives as its data pointer.
    """

    def decorate(emit: Callable[..., Any]) -> Any:
        def generate(context: Any, builder: Any, signature: Any, packed: Any) -> Any:
            values = [
                context.make_array(given)(context, builder, value).data
                if wanted is None
                else context.cast(builder, value, given, wanted)
                for value, given, wanted in zip(
                    cgutils.unpack_tuple(builder, packed[0]),
                    signature.args[0],
                    parameters,
                    strict=True,
                )
            ]
            value = emit(builder, *values)
            return context.get_dummy_value() if result is types.void else value

        def resolve(typing_context: Any, *arguments: Any) -> Any:
            return result(types.StarArgTuple.from_types(arguments)), generate

        resolve.__name__, resolve.__doc__ = emit.__name__, emit.__doc__
        return intrinsic(resolve)

    return decorate


def repeat(builder: Any, value: Any, count: int = LANES) -> Any:
    """Emit a vector of copies."""
    empty = ir.VectorType(value.type, count)(ir.Undefined)
    first = builder.insert_element(empty, value, INDEX(0))
    return builder.shuffle_vector(first, empty, ir.VectorType(INDEX, count)(None))


def call(builder: Any, name: str, result: Any, *values: Any) -> Any:
    """Emit a call to one of LLVM's intrinsics."""
    signature = ir.FunctionType(result, [value.type for value in values])
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), values)


def address(builder: Any, data: Any, index: Any, vector: Any) -> Any:
    """Emit a pointer to the vector that starts at an element."""
    return builder.bitcast(builder.gep(data, [index]), vector.as_pointer())


def _define_operator(python_operator: Any, opcode: str) -> None:
    @type_callable(python_operator)
    def resolve(context: Any) -> Any:
        def result(left: Any, right: Any) -> Any:
            fits = left == lanes_type and (right == lanes_type or isinstance(right, types.Integer))
            return lanes_type if fits else None

        return result

    @lower_builtin(python_operator, _LanesType, _LanesType)
    @lower_builtin(python_operator, _LanesType, types.Integer)
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        left, right = values
        if signature.args[1] != lanes_type:
            right = repeat(builder, context.cast(builder, right, signature.args[1], types.int64))
        return getattr(builder, opcode)(left, right)


for _name, _operators in {
    "and_": (operator.and_, operator.iand),
    "or_": (operator.or_, operator.ior),
    "xor": (operator.xor,),
    "add": (operator.add, operator.iadd),
    "sub": (operator.sub,),
    "mul": (operator.mul,),
    "shl": (operator.lshift,),
    "lshr": (operator.rshift,),
}.items():
    for _operator in _operators:
        _define_operator(_operator, _name)


@instruction(lanes_type, types.int64)
def splat(builder: Any, value: Any) -> Any:
    """Put the value in every lane."""
    return repeat(builder, value)


@instruction(lanes_type, types.int64)
def multiples(builder: Any, step: Any) -> Any:
    """Put 0, step, 2 * step, ... in the lanes."""
    return builder.mul(repeat(builder, step), VECTOR(list(range(LANES))))


@instruction(lanes_type, None, types.int64)
def load(builder: Any, words: Any, index: Any) -> Any:
    """Read eight words, starting at the index."""
    return builder.load(address(builder, words, index, VECTOR), align=8)


@instruction(types.void, None, types.int64, lanes_type)
def store(builder: Any, words: Any, index: Any, value: Any) -> None:
    """Write eight words, starting at the index."""
    builder.store(value, address(builder, words, index, VECTOR), align=8)


@instruction(lanes_type, lanes_type)
def popcount(builder: Any, value: Any) -> Any:
    """Count the set bits of each lane."""
    return call(builder, "llvm.ctpop.v8i64", VECTOR, value)


@instruction(lanes_type, lanes_type, lanes_type, types.int64)
def funnel(builder: Any, low: Any, high: Any, shift: Any) -> Any:
    """Shift each lane of `low` right by less than 64, filling it from the same lane of `high`."""
    return call(builder, "llvm.fshr.v8i64", VECTOR, high, low, repeat(builder, shift))


@instruction(types.int64, lanes_type)
def total(builder: Any, value: Any) -> Any:
    """Add up the lanes."""
    return call(builder, "llvm.vector.reduce.add.v8i64", WORD, value)


@instruction(types.boolean, lanes_type)
def any_bit(builder: Any, value: Any) -> Any:
    """Tell whether any bit is set."""
    lanes = builder.bitcast(builder.icmp_unsigned("!=", value, VECTOR(None)), ir.IntType(LANES))
    return builder.icmp_unsigned("!=", lanes, lanes.type(0))


def shift_or_zero(builder: Any, direction: str, words: Any, positions: Any) -> Any:
    """Emit "shl" or "lshr" of each lane by its own amount, which gives 0 from 64 on."""
    name, count = "psllv" if direction == "shl" else "psrlv", words.type.count
    # These instructions do just that, which LLVM overlooks.
    if target_has("avx512f") and count == LANES:
        return call(builder, f"llvm.x86.avx512.{name}.q.512", VECTOR, words, positions)
    if target_has("avx2") and count < LANES:
        return call(builder, f"llvm.x86.avx2.{name}.q.256", words.type, words, positions)
    inside = builder.icmp_unsigned("<", positions, words.type([LANE_BITS] * count))
    return builder.select(inside, getattr(builder, direction)(words, positions), words.type(None))


@instruction(lanes_type, lanes_type)
def bit_at(builder: Any, positions: Any) -> Any:
    """Set each lane's bit at its position, or none where that lies outside the lane."""
    return shift_or_zero(builder, "shl", VECTOR([1] * LANES), positions)


@instruction(lanes_type, lanes_type)
def bits_below(builder: Any, positions: Any) -> Any:
    """Set each lane's bits below its position, which may lie outside the lane."""
    positions = call(builder, "llvm.smax.v8i64", VECTOR, positions, VECTOR(None))
    ones = VECTOR([-1] * LANES)
    return builder.xor(shift_or_zero(builder, "shl", ones, positions), ones)


@instruction(types.int64, types.int64)
def popcount_word(builder: Any, word: Any) -> Any:
    """Count the set bits of one word."""
    return builder.ctpop(word)


@instruction(types.int64, None, types.int64, types.int64)
def accumulate_marks(builder: Any, shorts: Any, index: Any, base: Any) -> Any:
    """Replace 32 marks, 0 or `LANES`, by the base plus those before each. Return their bits."""
    vector = ir.VectorType(ir.IntType(16), 32)
    place = address(builder, shorts, index, vector)
    marks = sums = builder.load(place, align=2)
    for span in (16, 32):
        moved = builder.shl(builder.bitcast(sums, VECTOR), VECTOR([span] * LANES))
        sums = builder.add(sums, builder.bitcast(moved, vector))
    for span in (4, 8, 16):  # the upper half of each block adds the last sum of its lower half
        last = [k // span * span - 1 if k & span else 32 + k for k in range(32)]
        lower = builder.shuffle_vector(sums, vector(None), ir.VectorType(INDEX, 32)(last))
        sums = builder.add(sums, lower)
    start = repeat(builder, builder.trunc(base, vector.element), 32)
    builder.store(builder.add(builder.sub(sums, marks), start), place, align=2)
    marked = builder.icmp_unsigned("!=", marks, vector(None))
    return builder.zext(builder.bitcast(marked, INDEX), WORD)


@instruction(types.int64, None, None, types.int64, types.int32, types.int32)
def reaching(builder: Any, lows: Any, highs: Any, index: Any, above: Any, below: Any) -> Any:
    """Test 64 ranges of 31 bits, from the index: a bit for ``high > above and low < below``."""
    vector = ir.VectorType(INDEX, LANE_BITS)
    low, high = (builder.load(address(builder, e, index, vector), align=4) for e in (lows, highs))
    reaches = builder.and_(
        builder.icmp_signed(">", high, repeat(builder, above, LANE_BITS)),
        builder.icmp_signed("<", low, repeat(builder, below, LANE_BITS)),
    )
    return builder.bitcast(reaches, WORD)


def _differences(builder: Any, values: Any, index: Any, centre: Any, count: int) -> Any:
    vector = ir.VectorType(ir.DoubleType(), count)
    points = builder.load(address(builder, values, index, vector), align=8)
    return builder.fsub(points, repeat(builder, centre, count))


@instruction(types.int64, types.float64)
def to_ordinal(builder: Any, value: Any) -> Any:
    """Map floats to integers in the same order."""
    return _flipped_if_negative(builder, builder.bitcast(value, WORD))


@instruction(types.float64, types.int64)
def from_ordinal(builder: Any, ordinal: Any) -> Any:
    """Undo `to_ordinal`."""
    return builder.bitcast(_flipped_if_negative(builder, ordinal), ir.DoubleType())


def _flipped_if_negative(builder: Any, bits: Any) -> Any:
    return builder.xor(bits, builder.lshr(builder.ashr(bits, WORD(63)), WORD(1)))


@instruction(lanes_type, lanes_type, None, types.int64, *[types.float64] * 3, types.boolean)
def add_deviations(builder: Any, sums: Any, values: Any, index: Any, *terms: Any) -> Any:
    """Add ``value * scale - origin - mean``, or its square, of eight values to eight floats.

    `terms` are those three numbers, and whether to square. A NaN adds nothing.
    """
    vector = ir.VectorType(ir.DoubleType(), LANES)
    points = builder.load(address(builder, values, index, vector), align=8)
    scale, origin, mean = (repeat(builder, each) for each in terms[:3])
    deviations = builder.fsub(builder.fsub(builder.fmul(points, scale), origin), mean)
    added = builder.select(terms[3], builder.fmul(deviations, deviations), deviations)
    added = builder.select(builder.fcmp_ordered("ord", points, points), added, vector(None))
    return builder.bitcast(builder.fadd(builder.bitcast(sums, vector), added), VECTOR)


@instruction(types.float64, lanes_type)
def float_total(builder: Any, sums: Any) -> Any:
    """Add up eight floats, from the first to the last."""
    floats, double = builder.bitcast(sums, ir.VectorType(ir.DoubleType(), LANES)), ir.DoubleType()
    return call(builder, "llvm.vector.reduce.fadd.v8f64", double, double(0.0), floats)


@instruction(types.int64, None, types.int64, types.float64, types.float64)
def within(builder: Any, values: Any, index: Any, centre: Any, tolerance: Any) -> Any:
    """Compare 64 values, from the index: a bit for each ``|value - centre| <= tolerance``."""
    return _close(builder, values, index, centre, tolerance, LANE_BITS)


@instruction(types.uint16, None, types.int64, types.float64, types.float64)
def within_16(builder: Any, values: Any, index: Any, centre: Any, tolerance: Any) -> Any:
    """Do `within` for 16 values."""
    return _close(builder, values, index, centre, tolerance, 16)


def _close(builder: Any, values: Any, index: Any, centre: Any, tolerance: Any, count: int) -> Any:
    differences = _differences(builder, values, index, centre, count)
    distances = call(builder, f"llvm.fabs.v{count}f64", differences.type, differences)
    close = builder.fcmp_ordered("<=", distances, repeat(builder, tolerance, count))
    return builder.bitcast(close, ir.IntType(count))


@instruction(types.UniTuple(types.int64, 3), None, types.int64, types.int64, *[types.float64] * 3)
def falls_and_ties(builder: Any, values: Any, index: Any, lag: Any, *slack: Any) -> Any:
    """Compare 64 values with those `lag` later: bits for the falls, ties, and pairs present.

    `slack` is a share of the first value, and the least and the most that this may come to.
    """
    vector = ir.VectorType(ir.DoubleType(), LANE_BITS)
    first, later = (
        builder.load(address(builder, values, i, vector), align=8)
        for i in (index, builder.add(index, lag))
    )
    share, least, most = (repeat(builder, each, LANE_BITS) for each in slack)
    limit = builder.fmul(call(builder, "llvm.fabs.v64f64", vector, first), share)
    for comparison, bound in ("<", most), (">", least):
        limit = builder.select(builder.fcmp_ordered(comparison, limit, bound), limit, bound)
    fall = builder.fsub(first, later)
    size = call(builder, "llvm.fabs.v64f64", vector, fall)
    tests = (">", fall, limit), ("<=", size, limit), ("ord", fall, fall)
    bits = [builder.fcmp_ordered(*each) for each in tests]
    return cgutils.pack_array(builder, [builder.bitcast(each, WORD) for each in bits])


@instruction(types.int64, None, types.int64, types.float64, types.float64)
def count_up_to(builder: Any, values: Any, index: Any, centre: Any, limit: Any) -> Any:
    """Count how many of `SEARCH_STEP` values, from the index, have ``value - centre <= limit``."""
    differences = _differences(builder, values, index, centre, SEARCH_STEP)
    passing = builder.fcmp_ordered("<=", differences, repeat(builder, limit, SEARCH_STEP))
    return builder.ctpop(builder.zext(builder.bitcast(passing, ir.IntType(SEARCH_STEP)), WORD))


@instruction(lanes_type, None, types.int64, types.int64)
def exceeds(builder: Any, values: Any, first: Any, second: Any) -> Any:
    """Compare eight values from the first index with eight from the second: 1 where greater."""
    vector = ir.VectorType(ir.DoubleType(), LANES)
    left, right = (
        builder.load(address(builder, values, i, vector), align=8) for i in (first, second)
    )
    return builder.zext(builder.fcmp_ordered(">", left, right), VECTOR)


def _interleaved(builder: Any, first: Any, second: Any, bits: int) -> Any:
    """Return ``first | second << bits`` in one shuffle, given that their odd fields are clear."""
    count = VECTOR_BITS // bits
    fields = [builder.bitcast(v, ir.VectorType(ir.IntType(bits), count)) for v in (first, second)]
    mask = ir.VectorType(INDEX, count)([count + k - 1 if k % 2 else k for k in range(count)])
    return builder.bitcast(builder.shuffle_vector(*fields, mask), VECTOR)


@instruction(lanes_type, types.CPointer(lanes_type), types.CPointer(lanes_type))
def totals(builder: Any, lows: Any, highs: Any) -> Any:
    """Make lane k ``total(lows[k]) + (total(highs[k]) << 32)``, for two sets of eight `registers`.

    Each total must fit in 16 bits, since four are added up side by side in a lane.
    """
    low, high = (
        [builder.load(builder.gep(vectors, [WORD(k)]), align=8) for k in range(LANES)]
        for vectors in (lows, highs)
    )
    return emit_totals(builder, low, high)


def emit_totals(builder: Any, low: list[Any], high: list[Any]) -> Any:
    """Emit `totals` for two lists of vectors."""
    words = [_interleaved(builder, low[k], high[k], 32) for k in range(LANES)]
    sums = [_interleaved(builder, words[k], words[k + 4], 16) for k in range(4)]
    for span in (1, 2, 4):
        # Lane l of a pair's sum takes from the first vector if bit `span` of l is clear.
        own = [lane + (LANES if lane & span else 0) for lane in range(LANES)]
        masks = [ir.VectorType(INDEX, LANES)(m) for m in (own, [lane ^ span for lane in own])]
        pairs = zip(sums[::2], sums[1::2] or sums, strict=True)  # a lone vector pairs with itself
        sums = [builder.add(*(builder.shuffle_vector(*pair, m) for m in masks)) for pair in pairs]
    unpacked = builder.lshr(sums[0], VECTOR([0] * 4 + [16] * 4))
    return builder.and_(unpacked, VECTOR([0xFFFF_0000_FFFF] * LANES))


@intrinsic(prefer_literal=True)
def registers(typing_context: Any, count: Any) -> Any:
    """Make a constant number of zeroed vectors, which LLVM keeps in registers where it can."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        block = ir.ArrayType(VECTOR, count.literal_value)
        return builder.bitcast(cgutils.alloca_once_value(builder, block(None)), VECTOR.as_pointer())

    return types.CPointer(lanes_type)(count), generate


@intrinsic
def borrowed(typing_context: Any, arrays: Any) -> Any:
    """Return a kernel's tuple argument with arrays whose slices count no references.

    Counting is atomic, and costs as much as a short window. The caller keeps the arrays alive.
    """

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        fields = cgutils.unpack_tuple(builder, values[0])
        for index, field_type in enumerate(arrays):
            if isinstance(field_type, types.Array):
                array = context.make_array(field_type)(context, builder, fields[index])
                array.meminfo = cgutils.get_null_value(array.meminfo.type)
                fields[index] = array._getvalue()
        return context.make_tuple(builder, arrays, fields)

    return arrays(arrays), generate


@instruction(types.void, None, types.int64)
def prefetch(builder: Any, array: Any, index: Any) -> None:
    """Ask for an element that will soon be read."""
    place = builder.bitcast(builder.gep(array, [index]), ir.IntType(8).as_pointer())
    call(builder, "llvm.prefetch.p0", ir.VoidType(), place, INDEX(0), INDEX(3), INDEX(1))


@instruction(types.boolean, None)
def is_raised(builder: Any, flag: Any) -> Any:
    """Read a one-word flag that another thread may set."""
    return builder.icmp_unsigned("!=", builder.load_atomic(flag, "monotonic", 8), WORD(0))


@allocating_helper
def empty_vectors(count: int) -> Ints:
    """Allocate words for that many vectors, none of which straddles a cache line."""
    words = np.empty((count + 1) * LANES, np.int64)
    skip = -(signed(words.ctypes.data) // 8) % LANES
    return words[skip : skip + count * LANES]


@allocating_helper
def zero_vectors(count: int) -> Ints:
    """Allocate like `empty_vectors`, and clear the words."""
    words = empty_vectors(count)
    for vector in range(count):
        store(words, vector * LANES, splat(0))
    return words
