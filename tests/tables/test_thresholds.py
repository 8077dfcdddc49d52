"""Each threshold that decides a value, with a simulated clock on either side of it.

A case is a question, and the two nearby arguments at which its answer is no and yes. A beat lasts
one second, unless the case says otherwise.
"""

import numpy as np
import pandas as pd
import pytest

import skentropy as sk
from skentropy._batches.gaps import is_long_break, rows_in_break
from skentropy._tables.clocks import beats, spacing
from skentropy._tables.clocks.clock import Clock
from skentropy._tables.reading.groups import Groups

from support import allow_doubts

CASES = {}


def either_side(no, yes):
    def register(question):
        CASES[question.__name__] = question, no, yes
        return question

    return register


def ones(n, changes=()):
    """Steps of 1 to the rows from 1 to n, plus the change that is given for a row."""
    steps = np.ones(n)
    for row, change in dict(changes).items():
        steps[row - 1] += change
    return steps


def zigzag(n, size):
    return 1 + size * (-1.0) ** np.arange(n)


def clock_of(steps):
    return Clock(np.r_[0, np.cumsum(steps)], Groups(np.array([len(steps) + 1])), "s")


def windows_of(steps, size=None, **options):
    table = pd.DataFrame({"t": clock_of(steps).readings, "x": 1.0})
    return sk.make_windows(table, size or len(table), time="t", **options).x


# beats.py


def finds_absent(steps, lengths=None, past_only=False):
    lengths = np.r_[1, np.ones(len(steps)) if lengths is None else lengths]
    return beats.compare(clock_of(steps), lengths, 1, np.inf, past_only=past_only).gaps.size > 0


def stretch(steps, lengths):
    return beats._Stretches(steps[None], lengths[None], np.roll(lengths, 1)[None], np.inf, False)


@either_side(5, 6)
def recent_intervals_set_a_missing_one(n_long):
    lengths = np.r_[np.ones(20), np.full(n_long, 2), np.nan]
    ends = beats.summed_clock(lengths, Groups(np.array([len(lengths)])), "s", np.inf).readings
    return ends[-1] - ends[-2] > 1


@either_side(0.24, 0.26)
def a_loss_is_a_beat(loss):
    return finds_absent(ones(50, {20: loss}))


@either_side(2.4, 2.6)
def a_loss_is_a_beat_on_an_even_clock(loss):
    return finds_absent(ones(50, {20: loss}), zigzag(50, 0.02))


@either_side(0.19, 0.21)
def a_block_is_examined(misfit):
    return finds_absent(ones(50, dict.fromkeys([10, 20, 30], misfit)))


@either_side(0.09, 0.11)
def small_rises_add_up(rise):
    return finds_absent(ones(50, {5: 0.21} | dict.fromkeys(range(10, 50, 5), rise)))


@either_side(64, 63)
def a_row_is_in_the_first_block(row):
    return finds_absent(ones(200, {10: 0.21, row - 1: 0.15, row: 0.15}))


@either_side(95, 96)
def a_clock_catches_up_beyond_the_margin(row):
    return finds_absent(ones(200, {60: 0.9, row: -0.9}))


@either_side(15, 16)
def a_jittered_clock_is_judged(n_steps):
    return finds_absent(zigzag(n_steps, 0.03) + ones(n_steps, {8: 1}) - 1)


@either_side(4, 5)
def a_rise_has_lasted_without_later_rows(n_rows):
    return finds_absent(ones(60, {5: 0.05, 6: -0.05, 30: 0.9, 30 + n_rows: -0.9}), past_only=True)


@either_side(0.38, 0.42)
def a_rise_is_beyond_the_band(rise):
    return finds_absent(ones(50, {5: 0.2, 6: -0.2, 30: rise}))


@either_side(0.65, 0.68)
def times_are_the_starts_of_intervals(share_of_earlier):
    lengths = zigzag(20, 0.2)
    steps = lengths + share_of_earlier * (np.roll(lengths, 1) - lengths)
    return not np.allclose(stretch(steps, lengths).excess, steps - lengths)


@either_side(0.011, 0.009)
def a_step_is_exact(misfit):
    return stretch(zigzag(10, misfit), ones(10)).can_tell.all()


@either_side(4, 5)
def a_short_clock_is_exact(n_exact_of_ten):
    return stretch(
        np.r_[ones(n_exact_of_ten), zigzag(10 - n_exact_of_ten, 0.1)], ones(10)
    ).can_tell.all()


@either_side(0.0009, 0.0011)
def intervals_vary_where_steps_do_not(size):
    return stretch(ones(20), zigzag(20, size)).ticks_evenly.item()


@either_side(19, 21)
def a_clock_ticks_evenly(n_of_sixty):
    return stretch(
        ones(60), np.r_[ones(60 - n_of_sixty), ones(n_of_sixty) + 0.02]
    ).ticks_evenly.item()


def ticks_evenly_after(first):
    """The first steps follow their intervals, and the last 40 of 60 do not."""
    steps = np.r_[first, ones(60 - len(first))]
    return stretch(steps, steps + 0.02 * (np.arange(60) >= 20)).ticks_evenly.item()


@either_side(6, 7)
def fine_changes_outweigh_even_steps(count):
    return not ticks_evenly_after(1 + 0.1 * np.arange(count, 0, -1))


@either_side(0.047, 0.055)
def a_change_is_fine(size):
    return not ticks_evenly_after(np.tile([1 + size, 1], 5))


@either_side(9.5, 10.5)
def a_misfit_shows_a_wrong_unit(misfit):
    return stretch(ones(20) + misfit, ones(20)).is_too_coarse.item()


@either_side(59, 61)
def equal_times_make_a_clock_too_coarse(percent):
    return stretch(1.0 * (np.arange(100) >= percent), ones(100)).is_too_coarse.item()


@either_side(58, 64)
def rows_are_samples(n_steps):
    return stretch(ones(n_steps, {20: 1}), zigzag(n_steps, 0.02)).is_too_coarse.item()


# spacing.py


def grid_of(steps):
    return spacing.grid_at(clock_of(steps), np.array([0]), np.inf)


def is_sampled(row):
    counts = [spacing.typical_steps(clock_of(ones(2047, k))).n_steps for k in ({}, {row: -1})]
    return (counts[0] > counts[1]).item()


@either_side(128, 127)
def a_row_is_in_the_first_stretch(row):
    return is_sampled(row)


@either_side(255, 256)
def a_row_is_in_the_second_stretch(row):
    return is_sampled(row)


@either_side(10, 11)
def odd_steps_move_the_long_step(count):
    return (
        spacing.typical_steps(clock_of(np.r_[ones(201 - count), 2 * ones(count)])).long.item() > 1
    )


@either_side(0.0032, 0.0028)
def a_step_is_on_an_exact_grid(error):
    return grid_of(zigzag(20, error)).scatter.item() == 0


@either_side(94, 96)
def a_grid_is_exact(percent):
    return grid_of(np.r_[ones(percent), zigzag(100 - percent, 0.1)]).scatter.item() == 0


@either_side(0.105, 0.095)
def a_jittered_grid_is_regular(jitter):
    return grid_of(zigzag(40, jitter)).is_regular.item()


@either_side(7, 6)
def rows_stay_near_the_grid(run):
    return grid_of(np.repeat(zigzag(10, 0.02), run)).is_regular.item()


@either_side(15, 16)
def a_short_jittered_grid_is_regular(n_steps):
    return grid_of(zigzag(n_steps, 0.02)).is_regular.item()


@either_side(9, 8)
def a_long_step_bears_on_the_grid(multiple):
    return grid_of(np.r_[ones(10), multiple + 0.3]).scatter.item() > 0


@either_side(21, 19)
def a_grid_with_equal_times_is_regular(per_thousand):
    return grid_of(1.0 * (np.arange(1000) >= per_thousand)).is_regular.item()


# order.py


@either_side(40, 41)
def a_table_with_ten_rises_is_newest_first(n_falls):
    times = np.repeat(np.cumsum(np.r_[0, np.full(n_falls, -20), np.ones(10)]), 2)
    table = pd.DataFrame({"t": times, "x": np.arange(len(times))})
    first, second = sk.make_windows(table, 2, time="t").x[0]
    return first > second


# arrival.py


def stays_in_order(times):
    table = pd.DataFrame({"t": times, "rr": 1.0, "row": np.arange(len(times))})
    options = {"signals": ["rr", "row"], "time": "t", "time_unit": "s", "intervals": "s"}
    (rows,) = sk.make_windows(table, len(table), **options).row
    return (np.diff(rows[~np.isnan(rows)]) > 0).all()


@either_side(17.1, 16.9)
def a_beat_was_stamped_late(lateness):
    return stays_in_order(np.arange(60) + lateness * (np.arange(60) == 20))


@either_side(0.48, 0.52)
def sorting_would_crowd_the_beats(crowding):
    return stays_in_order(np.r_[0:20, 21 - crowding, 20, 22:60])


# gaps.py and filling.py


def is_off_grid(steps, gap):
    return rows_in_break(windows_of(np.r_[steps, gap, steps], max_gap=2)[0]).any()


@either_side(0.045, 0.055)
def a_gap_is_off_an_exact_grid(error):
    return is_off_grid(ones(50), 20 + error)


@either_side(0.12, 0.14)
def a_gap_is_off_a_jittered_grid(error):
    return is_off_grid(zigzag(50, 0.02), 20 + error)


@either_side(1.4, 1.6)
def a_short_window_has_its_own_pace(excess):
    steps = ones(200, {1: excess / 2, 2: excess / 2, 10: 100})
    return np.isnan(windows_of(steps, 20, max_gap=2)[0]).sum() != 100


@either_side(9, 11)
def a_long_window_has_its_own_pace(n_skipped):
    steps = ones(1001, dict.fromkeys(range(1, n_skipped + 1), 1) | {500: 100})
    return np.isnan(windows_of(steps, max_gap=2)[0]).sum() != 100


@either_side(1.010, 1.012)
def a_pace_is_rounded_up(step):
    steps = np.r_[np.full(10, step), 201, np.full(9, step), ones(200) / 2]
    return np.isnan(windows_of(steps, 21, max_gap=2)[0]).sum() < 200


@either_side(256, 257)
def a_gap_is_long(n_absent):
    return is_long_break(windows_of(ones(99, {50: n_absent}), max_gap=2)[0], written_out=True).any()


@either_side(950, 1050)
def a_gap_among_a_hundred_rows_is_shortened(n_absent):
    return np.isnan(windows_of(ones(99, {50: n_absent}), max_gap=2)[0]).sum() < n_absent


# edges.py, events.py and recording.py


def allows_for_rounding(step, change):
    """A window that ends just over a step after the last row is complete if so. Times are in ms."""
    size = pd.Timedelta(101 * step + 0.5, "ms")
    return len(windows_of(step * zigzag(100, change / 2 / step), size, time_unit="ms")) == 1


@either_side(11, 9)
def steps_of_a_second_are_steady(change):
    return allows_for_rounding(1000, change)


@either_side(2.5, 3.5)
def a_change_of_one_tick_is_rounding(step):
    return allows_for_rounding(step, 1)


@either_side(10.5, 9.5)
def the_last_row_is_recent_at_an_event(wait):
    return len(windows_of(ones(50), 20, at=[50 + wait])) == 1


def finds_the_unit(steps):
    return np.isnan(windows_of(1000 * steps, intervals="s")[0]).any()


@either_side(24, 26)
def enough_steps_show_the_unit(percent):
    return finds_the_unit(1.0 + (np.arange(100) >= percent))


@either_side(0.022, 0.018)
def a_step_shows_the_unit(error):
    return finds_the_unit(ones(100, {50: 4}) + error)


@either_side(760, 740)
def the_first_rows_show_the_unit(n_doubled):
    return finds_the_unit(1.0 + (np.arange(2000) < n_doubled))


@allow_doubts
@pytest.mark.parametrize(("question", "no", "yes"), CASES.values(), ids=CASES)
def test_either_side(question, no, yes):
    assert not question(no)
    assert question(yes)
