"""Choose how to count. Every route gives the same counts, so only the time is at stake.

A limit that follows from a kernel's layout, such as `DIRECT_LIMIT`, is defined beside that kernel.
"""

from bisect import bisect_left
from enum import Enum, auto
from functools import cache
from typing import NamedTuple

import numpy as np

from .._batches.job import LONG_WINDOW
from .._kernels.entropy.fuzzy_fast import FEWEST_TEMPLATES
from .._kernels.matching import range_counting
from .._kernels.matching.time_order import DIRECT_LIMIT
from .._kernels.matching.value_order import MAX_ORDERED_M, MAX_POINTS, TILE
from .._kernels.simd.vectors import LANE_BITS, LANES, target_has
from .._kernels.variance.lake_short import REACHES
from .._typing import Floats, Ints

SHORTEST_VALUE_ORDER = 1024
LONGEST_SINGLE = 4096  # up to here, one series is quicker without the machinery of a batch
# Rolling windows come in huge chunks, and any other route needs memory for each window's points.
MOST_UNROLLED = 1 << 19
_SAMPLED_POINTS = 1024
_MOST_RANGES, _MOST_LAYERS = 1 << 19, 16  # held at once; 4 MB of ranges still fit in the cache
# Range counting takes tolerances in turn, and each pays for the tables of so many levels.
_FEWEST_LAYERS, _LEVELS_PER_LAYER = 3, 1500
_NS_TO_TABULATE, _NS_FOR_EACH_M = 2.5, 0.2  # in time order: for a column, and more for a visit
# Rough nanoseconds, which only say when a kernel has paid for its compiling.
_NS_IN_NUMPY, _NS_FOR_A_PASS = 35, 30_000  # for a point, and for each word of the longest window
_NS_FOR_A_WORD, _NS_FOR_A_SHIFT = 6, 0.5  # for a point and a word, and more for each m
_NS_FOR_A_PAIR = 0.11  # of points that are compared directly
_NS_LESS_IN_SQUARES = 2  # for a point and a tolerance, besides the visits that it spares
_NS_FOR_OVERLAPS, _NS_FOR_AN_OVERLAP = 130, 0.09  # that `LAKE_SHORT` saves on a point and a pair


class Route(Enum):
    """The ways to count. Most are named after their kernel's file."""

    NUMPY = auto()  # the method of time order, without the compiler
    ROLLING = auto()  # carry the counts on from the window before
    DIRECT = auto()  # compare every two points, without sorting
    TIME_ORDER = auto()  # sort, and take the templates as they come
    RANGE_COUNTING = auto()  # at m = 1, count the points of the plane in a square around each
    VALUE_ORDER = auto()  # take them in the order of their first point, so that most never meet
    LONG_WINDOW = auto()  # also cut them into strips by their second point
    LAKE_SHORT = auto()  # Lake's overlaps, for templates that span few points
    LAKE_GENERAL = auto()
    FUZZY_PAIRS = auto()  # fuzzy entropy, pair by pair
    FUZZY_FAST = auto()  # in N log N time


class Workload(NamedTuple):
    """A request for counts. Rows are the points of one series, and columns those of the other.

    The last two describe the data, and matter only from `SHORTEST_VALUE_ORDER` points a window.
    """

    n_windows: int
    n_rows: int
    n_columns: int
    longest: int
    is_cross: bool
    is_rolling: bool
    m: tuple[int, ...]
    per_template: tuple[bool, ...]  # for each tolerance: a count for each template, or the totals?
    has_few_levels: bool  # as that function finds; it matters only at m = 1
    match_share: float = 1.0  # of a window's points that one point matches
    n_levels: float = float("inf")  # of the values, if they are few


class Processor(NamedTuple):
    """Rough times in nanoseconds.

    The first two are for a row that meets a tile in time order, at m = 2. The others are for value
    order, and for each point of a template after its first.
    """

    totals: float
    per_template: float
    visit: float
    table: float


@cache
def this_processor() -> Processor:
    """Return the costs where the kernels run. They differ by whether a vector can count bits."""
    if target_has("avx512vpopcntdq"):
        return Processor(totals=1.9, per_template=2.9, visit=1.25, table=3.2)
    return Processor(totals=5.3, per_template=6.2, visit=1.5, table=3.2)


def choose_route(work: Workload, processor: Processor) -> Route:
    """Return the quickest way to count matching templates, once it is compiled."""
    if work.is_rolling:  # as `rolling.is_rolling` finds, for a measure that `can_roll`
        return Route.ROLLING
    if _counts_ranges(work):
        return Route.RANGE_COUNTING
    if compares_directly(work.longest, len(work.per_template)):
        return Route.DIRECT
    if max(work.m) > MAX_ORDERED_M or work.n_columns < SHORTEST_VALUE_ORDER * work.n_windows:
        return Route.TIME_ORDER
    # Time order takes every m in one pass. The routes below have a kernel for each.
    usual = _time_order_ns(work, processor)
    if work.n_windows == 1 and work.n_columns >= LONG_WINDOW:
        return Route.LONG_WINDOW if _long_window_ns(work, processor) <= usual else Route.TIME_ORDER
    applies = work.longest <= MAX_POINTS and (len(work.m) == 1 or any(work.per_template))
    is_quicker = applies and _value_order_ns(work, processor) < usual
    return Route.VALUE_ORDER if is_quicker else Route.TIME_ORDER


def seconds_saved(route: Route, work: Workload, processor: Processor, ns_to_sort: float) -> float:
    """Estimate what time order saves over NumPy, or what another route saves over time order."""
    usual, n_layers = _time_order_ns(work, processor), len(work.per_template)
    if route is Route.TIME_ORDER:
        n_words = work.longest // (LANE_BITS - max(work.m)) + 1
        per_word = _NS_FOR_A_WORD + _NS_FOR_A_SHIFT * max(work.m)
        each = work.n_rows * (_NS_IN_NUMPY + n_words * per_word) + n_words * _NS_FOR_A_PASS
        return 1e-9 * (len(work.m) * n_layers * each - usual)
    besides_visits = {
        Route.ROLLING: ns_to_sort,
        Route.DIRECT: ns_to_sort - work.n_rows * work.longest * n_layers * _NS_FOR_A_PAIR,
        Route.RANGE_COUNTING: work.n_rows * n_layers * _NS_LESS_IN_SQUARES,
        Route.VALUE_ORDER: -_value_order_ns(work, processor),
        Route.LONG_WINDOW: -_long_window_ns(work, processor),
    }
    return 1e-9 * (usual + besides_visits[route])


def seconds_saved_on_overlaps(lengths: Ints) -> float:
    """Estimate what `LAKE_SHORT` saves over `LAKE_GENERAL`, on windows of these lengths."""
    return 1e-9 * float(lengths @ (_NS_FOR_OVERLAPS + _NS_FOR_AN_OVERLAP * lengths))


def _counts_ranges(work: Workload) -> bool:
    n_layers = len(work.per_template)
    applies = work.m == (1,) and not (work.is_cross or work.is_rolling or any(work.per_template))
    is_quicker = work.has_few_levels or work.longest <= _LEVELS_PER_LAYER * n_layers
    fits = n_layers >= _FEWEST_LAYERS and work.longest <= range_counting.MAX_POINTS
    return applies and fits and is_quicker


def depends_on_values(work: Workload) -> bool:
    """Tell whether the choice needs the fields of the workload that describe the data."""
    is_long = work.n_columns >= SHORTEST_VALUE_ORDER * work.n_windows > 0
    return is_long and not (work.is_rolling or _counts_ranges(work))


def layers_at_once(work: Workload) -> int:
    """Return the number of tolerances to count together. Most routes hold the ranges of each."""
    fitting = _MOST_LAYERS if _counts_ranges(work) else _MOST_RANGES // max(work.n_rows, 1)
    return min(max(fitting, 1), _MOST_LAYERS)


def compares_directly(longest: int, n_layers: int = 1) -> bool:
    """Tell whether windows of up to this length are too short for sorting to pay."""
    return longest <= DIRECT_LIMIT * (0.2 + 0.8 / n_layers)  # the tolerances share most of its cost


def has_few_levels(buffer: Floats) -> bool:
    """Tell from its first points whether a counting sort is worth a try."""
    sample = buffer[:_SAMPLED_POINTS]
    return 64 * int(np.count_nonzero(sample[1:] == sample[:-1])) > sample.size


def choose_lake_route(span: int) -> tuple[Route, int]:
    """Return the way to count the overlaps of templates that span so many points, and its reach."""
    if span > REACHES[-1]:
        return Route.LAKE_GENERAL, span
    return Route.LAKE_SHORT, REACHES[bisect_left(REACHES, span)]


def choose_fuzzy_route(longest: int, m: int, power: float, local: bool) -> Route:
    """Return the way to sum fuzzy entropy's weights."""
    is_gaussian = m == power == 2 and local
    return Route.FUZZY_FAST if is_gaussian and longest >= FEWEST_TEMPLATES else Route.FUZZY_PAIRS


def _rows_visited(work: Workload, per_template: bool) -> float:
    """Return a window's rows, or half of them where each pair need be met only once."""
    return work.n_rows / work.n_windows * (1.0 if work.is_cross or per_template else 0.5)


def _time_order_ns(work: Workload, processor: Processor) -> float:
    m, total = max(work.m), _NS_TO_TABULATE * work.n_columns
    n_tiles = work.n_columns / (LANES * (LANE_BITS - m))
    for each in work.per_template:
        visit = (processor.per_template if each else processor.totals) + (m - 2) * _NS_FOR_EACH_M
        total += _rows_visited(work, each) * n_tiles * visit
    return total


def _value_order_ns(work: Workload, processor: Processor) -> float:
    visits = sum(1 + work.match_share * _rows_visited(work, k) / TILE for k in work.per_template)
    return max(work.m) * work.n_columns * (processor.table + processor.visit * visits)


def _long_window_ns(work: Workload, processor: Processor) -> float:
    m = max(work.m)
    # Equal templates are visited once.
    n_rows = sum(min(_rows_visited(work, k), work.n_levels ** (m + 1)) for k in work.per_template)
    # A row meets the tiles near two of its points, and the second often follows the first.
    n_tiles = work.n_columns / TILE * work.match_share ** min(m, 1.5)
    return n_rows * n_tiles * sum(work.m) * processor.visit
