"""Counters with one bit in each of several vectors, so that 512 of them advance at once.

Plane p holds bit p of every counter. These functions run inside `unrolled` ones.
"""

from functools import reduce
from operator import add

from .codegen import Value


def add_up(terms: list[Value]) -> list[Value]:
    """Return the planes of the number of terms that have each bit set."""
    planes = []
    while terms:
        low, carries = terms[0], []
        for second, third in zip(terms[1::2], terms[2::2], strict=False):
            low, carry = low.full_add(second, third)
            carries.append(carry)
        if len(terms) % 2 == 0:
            carries.append(low & terms[-1])
            low ^= terms[-1]
        planes.append(low)
        terms = carries
    return planes


def absorb(planes: list[Value], terms: list[Value]) -> tuple[list[Value], list[Value]]:
    """Add terms to counters. Return their planes, and the carries out of the highest.

    The terms must be a multiple of ``2**len(planes)`` in number.
    """
    updated = []
    for plane in planes:
        carries = []
        for second, third in zip(terms[::2], terms[1::2], strict=True):
            plane, carry = plane.full_add(second, third)
            carries.append(carry)
        updated.append(plane)
        terms = carries
    return updated, terms


def step(planes: list[Value], changed: Value, falling: Value) -> list[Value]:
    """Move the counters that have changed by one: down where `falling`, and else up."""
    updated = []
    for plane in planes:
        updated.append(plane ^ changed)
        changed &= plane ^ falling
    return updated


def dot(first: list[Value], second: list[Value], sums: list[Value]) -> list[Value]:
    """Add the products of two sets of counters to sums, of which sum p has the weight 2**p."""
    sums = list(sums)
    for p, one in enumerate(first):
        for q, other in enumerate(second):
            sums[p + q] += (one & other).popcount()
    return sums


def weighted(sums: list[Value]) -> Value:
    """Add up sums, of which sum p has the weight 2**p."""
    result = sums[0]
    for p, value in enumerate(sums[1:], 1):
        result += value << p
    return result


class Tally:
    """Counts the set bits of each lane, over the terms that it is given one by one.

    Where a popcount takes many instructions, every three terms of a weight first become two.
    """

    def __init__(self) -> None:
        self.waiting: list[list[Value]] = []
        self.sum: Value | None = None

    def add(self, term: Value, plane: int = 0) -> None:
        """Count a term, with the weight 2**plane."""
        if term.has_popcount():
            self.sum = term.popcount() if self.sum is None else self.sum + term.popcount()
            return
        if plane == len(self.waiting):
            self.waiting.append([])
        if len(self.waiting[plane]) < 2:
            self.waiting[plane].append(term)
        else:
            low, carry = term.full_add(*self.waiting[plane])
            self.waiting[plane] = [low]
            self.add(carry, plane + 1)

    def count(self) -> Value:
        """Return the counts so far."""
        return self.sum or weighted(
            [reduce(add, (term.popcount() for term in terms)) for terms in self.waiting]
        )
