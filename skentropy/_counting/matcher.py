"""Count the matching templates of a batch: sort once, then count at each tolerance."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._batches.job import Job
from .._batches.windows import Windows, bounds_of
from .._kernels.jit import is_ready
from .._kernels.matching.long_window import strip_counter
from .._kernels.matching.range_counting import count_in_squares, workspace
from .._kernels.matching.rolling import RankedBuffer, pair_carrier
from .._kernels.matching.time_order import UNRANKED, Fields, pair_counter, template_counter
from .._kernels.matching.value_order import value_order_counter
from .._kernels.variance.lake_chains import combine_sides
from .._kernels.variance.lake_general import OrderedWindows, count_overlaps
from .._kernels.variance.lake_short import side_counter
from .._typing import Floats, Ints, Ranks
from . import in_numpy, routes, value_order
from .compiling import pays
from .rolling import follows_closely
from .routes import Route, Workload
from .sorting import Sorted, ns_to_sort

# One part in 1e9 makes a tie in decimal digits a tie in any unit.
WIDENING = 1 + 1e-9

_HIGH_AND_LOW = np.array([0.0, 2.0**32, 1.0])  # a kernel gives the matches, then K as high, low


class Matcher:
    """Counts matches within each window of `rows`, or between it and that of `columns`.

    A template's matches at lengths m and m + 1 come *packed* in one integer, for `unpack` to part.
    Call `set_tolerance` before counting. A window whose tolerance is NaN has no matches. With
    `rolling`, most windows lie a few points after the one before, and have the same tolerance.
    """

    def __init__(
        self, job: Job, rows: Windows, columns: Windows | None = None, *, rolling: bool = False
    ) -> None:
        self.job, self.rows, self.is_cross = job, rows, columns is not None
        self.columns, self.is_rolling = rows if columns is None else columns, rolling
        (n_rows, longest), (n_columns, widest) = rows.sizes(), self.columns.sizes()
        self._sizes = len(rows.bounds), n_rows, n_columns, max(longest, widest)
        self._sorted: tuple[Sorted, Sorted] | None = None
        self._whole: Matcher | None = None

    def set_tolerance(self, tolerances: Floats) -> None:
        """Set each window's tolerance, before its widening, or several *layers* of them."""
        self._tolerances = np.array(tolerances, order="C", ndmin=2)
        self.widened = self._tolerances * WIDENING
        self._layers: Ranks | None = None

    def sorted(self) -> tuple[Sorted, Sorted]:
        """Return the rows and the columns, sorted."""
        if self._sorted is None:
            rows = Sorted(self.rows, self.job)
            self._sorted = rows, Sorted(self.columns, self.job) if self.is_cross else rows
        return self._sorted

    def ranges(self) -> Ranks:
        """Return the range of the columns' ranks that each row's point matches."""
        return np.asarray(self._layers_of_ranges()[0])

    def _layers_of_ranges(self) -> Ranks:
        if self._layers is None:
            rows, columns = self.sorted()
            self._layers = rows.ranges_in(columns, self.widened)
        return self._layers

    def pairs(self, m_values: tuple[int, ...]) -> Ints:
        """Return B and A, in the shape (windows, m, 2)."""
        return self._pairs_in_layers(m_values)[:, :, 0]

    def pairs_at(self, m_values: tuple[int, ...], tolerances: Floats) -> Ints:
        """Return B and A in the shape (windows, m, r, 2), for tolerances as (r, windows).

        They are counted several at a time, which share the tables.
        """
        counts = np.empty((len(self.rows), len(m_values), len(tolerances), 2), np.int64)
        step = routes.layers_at_once(self._workload(m_values, (False,) * len(tolerances)))
        for first in range(0, len(tolerances), step):
            self.set_tolerance(tolerances[first : first + step])
            counts[:, :, first : first + step] = self._pairs_in_layers(m_values)
        return counts

    def _pairs_in_layers(self, m_values: tuple[int, ...]) -> Ints:
        route = self._route(m_values, (False,) * len(self.widened))
        if route in (Route.DIRECT, Route.TIME_ORDER):
            m_min, m_max = min(m_values), max(m_values)
            kernel = pair_counter(m_min, m_max, route is Route.DIRECT)
            counts = self.job.run(kernel, *self._fields(route), not self.is_cross)
            return counts if m_min == m_max else counts[:, np.subtract(m_values, m_min)]
        if route is Route.RANGE_COUNTING:
            x, room = self.sorted()[0], workspace(self._sizes[-1], len(self.widened))
            fields = self.rows.bounds, x.values, x.order, x.ranks, x.n_present
            return count_in_squares(fields, self.widened.T.copy(), room)[:, None]
        if route is Route.VALUE_ORDER:
            return np.stack([self._in_value_order(m, True, False)[0] for m in m_values], axis=1)
        if route is Route.ROLLING:
            return np.stack([self._carried_pairs(m_values, each) for each in self._tolerances], 2)
        if route is Route.LONG_WINDOW:
            count = partial(value_order.long_window_pairs, self.job, *self.sorted())
            layers = self._layers_of_ranges()
            return np.array([[[count(ranges, m) for ranges in layers] for m in m_values]])
        other, ranks = self.columns if self.is_cross else None, self.sorted()[1].ranks
        count = partial(in_numpy.count_pairs, self.rows, other, ranks, self._layers_of_ranges())
        return np.stack([count(m) for m in m_values], axis=1)

    def per_template(self, m: int, *, need_next: bool = False) -> Ints:
        """Return the packed matches of the template at each row's point, any with itself included.

        With `need_next`, only templates whose next point exists take part.
        """
        route = self._route((m,), (True,), need_next)
        if route is Route.NUMPY:
            given = self.rows, self.columns, self.sorted()[1].ranks, self._layers_of_ranges()
            return in_numpy.count_matches(*given, m, need_next)[0]
        if route is Route.VALUE_ORDER:
            return self._in_value_order(m, need_next, True)[1]
        if route is Route.LONG_WINDOW:
            ordered = self.job, *self.sorted(), self.ranges()
            return value_order.long_window_templates(*ordered, m, need_next)
        return self.job.run(
            template_counter(m, need_next, route is Route.DIRECT), *self._fields(route)
        )

    def per_template_and_pairs(
        self, m_values: tuple[int, ...], tolerances: Floats, others: list[Floats]
    ) -> Iterator[tuple[Ints, Ints]]:
        """For each m, yield `per_template` with `need_next`, and B and A at the other tolerances.

        Those have the shape (windows, others, 2). Value order makes its tables once for them all.
        """
        layers = np.array([tolerances, *others])
        self.set_tolerance(layers)
        if self._route(m_values, (True, *[False] * len(others))) is Route.VALUE_ORDER:
            for m in m_values:
                pairs, matches = self._in_value_order(m, True, True)
                yield matches, pairs[:, 1:]
            return
        ranges = self._layers
        self.set_tolerance(layers[1:])
        self._layers = None if ranges is None else ranges[1:]
        shape = len(self.rows), len(m_values), 0, 2
        pairs = self._pairs_in_layers(m_values) if others else np.empty(shape, np.int64)
        self.set_tolerance(tolerances)
        self._layers = None if ranges is None else ranges[:1]
        for index, m in enumerate(m_values):
            yield self.per_template(m, need_next=True), pairs[:, index]

    def has_same_matches(self, earlier: Ranks) -> NDArray[np.bool_]:
        """Tell which windows have the `ranges` that they had at an earlier tolerance.

        On quantized data, many tolerances fall between the same two levels.
        """
        changed = np.append(self.ranges().view(np.int64) != earlier.view(np.int64), False)
        return ~np.logical_or.reduceat(changed, bounds_of(self.rows.lengths)[:, 0])

    def overlaps(
        self, m: int, delay: int, skipped: Any = None, n_foreseen: int = 1
    ) -> tuple[Ints, Floats]:
        """Return (B, A) and Lake's (K_B, K_A) for each window, which must be in time order.

        The windows that `skipped` marks get zeros. The first of several calls gives their number as
        `n_foreseen` and the others 0, so that a kernel is chosen for them all.
        """
        (points, _), bounds, ranges = self.sorted(), self.rows.bounds, self.ranges()
        delay = min(delay, points.order.size + 1)
        n_present = points.n_present if skipped is None else np.where(skipped, 0, points.n_present)
        route, reach = routes.choose_lake_route(m * delay)
        if route is Route.LAKE_SHORT and self._pays_to_count_sides(reach, n_foreseen):
            ranked = bounds, points.ranks, n_present, ranges
            sides = self.job.run(side_counter(reach), ranked, m, delay)
            counts = combine_sides(ranked, m, delay, *sides)
        else:
            ordered = OrderedWindows(bounds, points.order, n_present, ranges)
            counts = self.job.run(count_overlaps, ordered, m, delay)
        return counts[..., 0], counts.dot(_HIGH_AND_LOW)

    def _pays_to_count_sides(self, reach: int, n_calls: int) -> bool:
        kernels = side_counter(reach), combine_sides
        if all(map(is_ready, kernels)):
            return True
        saving = n_calls * routes.seconds_saved_on_overlaps(self.rows.lengths)
        return pays(self.job, saving, *kernels, instead_of=count_overlaps)

    def _workload(self, m_values: tuple[int, ...], per_template: tuple[bool, ...]) -> Workload:
        is_coarse = m_values == (1,) and routes.has_few_levels(self.rows.buffer)
        return Workload(
            *self._sizes, self.is_cross, self.is_rolling, m_values, per_template, is_coarse
        )

    def _route(
        self, m_values: tuple[int, ...], per_template: tuple[bool, ...], need_next: bool = True
    ) -> Route:
        """Return the quickest route whose kernels are compiled, or pay for that."""
        work, processor = self._workload(m_values, per_template), routes.this_processor()
        if routes.depends_on_values(work):
            share, n_levels = value_order.profile(*self.sorted(), self._layers_of_ranges())
            work = work._replace(match_share=share, n_levels=n_levels)
        for route in dict.fromkeys([routes.choose_route(work, processor), Route.TIME_ORDER]):
            kernels = self._kernels(route, work, need_next)
            if all(map(is_ready, kernels)):
                return route
            to_sort = ns_to_sort(self.rows, len(per_template))
            if pays(self.job, routes.seconds_saved(route, work, processor, to_sort), *kernels):
                return route
        return Route.NUMPY

    def _kernels(self, route: Route, work: Workload, need_next: bool) -> list[Any]:
        """Return those kernels of a route that must pay for their compiling."""
        per_template, is_direct = work.per_template[0], route is Route.DIRECT
        if is_direct or route is Route.TIME_ORDER:
            if per_template:
                return [template_counter(m, need_next, is_direct) for m in work.m]
            return [pair_counter(min(work.m), max(work.m), is_direct)]
        if route is Route.VALUE_ORDER:
            return [value_order_counter(m, per_template) for m in work.m]
        if route is Route.LONG_WINDOW:
            return [strip_counter(m, per_template or work.n_levels < np.inf) for m in work.m]
        if route is Route.ROLLING and work.n_rows <= routes.MOST_UNROLLED:
            return [pair_carrier(m, 2 if self.rows.buffer.size < 2**16 else 4) for m in work.m]
        return [count_in_squares] if route is Route.RANGE_COUNTING else []

    def _fields(self, route: Route) -> tuple[Fields, Fields]:
        """Return the `Comparison` and the `Ranking` of the kernels in time order."""
        rows, columns = self.rows, self.columns
        compared = rows.buffer, rows.bounds, columns.buffer, columns.bounds, self.widened
        if route is Route.DIRECT:
            return compared, UNRANKED
        ranked = self.sorted()[1]
        return compared, (ranked.ranks, ranked.n_present, self._layers_of_ranges())

    def _in_value_order(self, m: int, need_next: bool, per_template: bool) -> tuple[Ints, Ints]:
        layers = self._layers_of_ranges()
        return value_order.count(self.job, *self.sorted(), layers, m, need_next, per_template)

    def _carried_pairs(self, m_values: tuple[int, ...], tolerances: Floats) -> Ints:
        """Count afresh only the windows that jump, and carry those counts on to the others."""
        buffer, bounds = self.rows.buffer, self.rows.bounds
        common = np.sort(tolerances)[[len(bounds) // 2]]
        usual = tolerances == common
        follows = follows_closely(self.rows) & usual & np.roll(usual, 1)
        afresh = Matcher(self.job, Windows(buffer, bounds[~follows]))
        afresh.set_tolerance(tolerances[~follows])
        counts = np.empty((len(m_values), len(bounds), 2), np.int64)
        counts[:, ~follows] = afresh.pairs(m_values).swapaxes(0, 1)

        whole = self._whole = self._whole or Matcher(self.job, Windows.single(buffer))
        whole.set_tolerance(common)
        points = whole.sorted()[0]
        ranks = points.ranks.astype(np.uint16) if points.ranks.size < 2**16 else points.ranks
        ranked = RankedBuffer(ranks, points.n_present[0], whole.ranges())
        for m, own in zip(m_values, counts, strict=True):
            pair_carrier(m, ranks.itemsize)(ranked, bounds, follows, own)
        return counts.swapaxes(0, 1)
