"""Time rivals in turn, so that a noisy machine slows them alike, and print the figures."""

import time


def best_times(calls, rounds=5, patience=6.0):
    """The least time of each call, and what it returned. A slow one gets fewer rounds."""
    times, values = {name: [] for name in calls}, {}
    for _ in range(rounds):
        for name, call in calls.items():
            if sum(times[name]) < patience:
                start = time.perf_counter()
                values[name] = call()
                times[name].append(time.perf_counter() - start)
    return {name: min(taken) for name, taken in times.items()}, values


def seconds(value):
    unit, size = ("s", 1) if value >= 1 else ("ms", 1e-3) if value >= 1e-3 else ("µs", 1e-6)
    return f"{value / size:{'.3g' if value / size < 999.5 else ',.0f'}} {unit}"


def times(ratio):
    return f"{ratio:,.0f}x" if ratio >= 10 else f"{ratio:.2f}x"


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*cells):
    print()
    row(*cells)
    print("|" + "---|" * len(cells))
