"""Linear programs in exact arithmetic, where no tolerance can agree with the product's by chance."""

import math
from fractions import Fraction


class GaveUp(Exception):
    """Branching did not end soon."""


def minimise(costs, rows):
    """The least costs·x over x >= 0 and rows of (coefficients, lower, upper), and x; inf or -inf and None."""
    sides = [(terms, upper) for terms, _, upper in rows if upper != math.inf]
    sides += [([-each for each in terms], -lower) for terms, lower, _ in rows if lower != -math.inf]
    # A dictionary: each line gives a basic variable, and the last the cost, from 1 and the others.
    width = len(costs)
    table = [[Fraction(most), *(-Fraction(each) for each in terms), Fraction(1)] for terms, most in sides]
    table.append([Fraction(0), *map(Fraction, costs), Fraction(0)])
    outside, basis = [None, *range(width), -1], list(range(width, width + len(sides)))

    def pivot(row, column):
        line, factor = table[row], -1 / table[row][column]
        line[column] = Fraction(-1)
        line[:] = [each * factor for each in line]
        for other in table:
            if other is not line and (weight := other[column]):
                other[column] = 0
                other[:] = [
                    mine + weight * each if each else mine for mine, each in zip(other, line, strict=True)
                ]
        outside[column], basis[row] = basis[row], outside[column]

    def descend():
        """By Bland's rule. False if there is no end."""
        while falling := [at for at in range(1, len(outside)) if table[-1][at] < 0]:
            column = min(falling, key=outside.__getitem__)
            limits = [
                (line[0] / -line[column], basis[at], at)
                for at, line in enumerate(table[: len(basis)])
                if line[column] < 0
            ]
            if not limits:
                return False
            pivot(min(limits)[2], column)
        return True

    if any(most < 0 for _, most in sides):
        table.append([Fraction(0)] * (width + 1) + [Fraction(1)])
        pivot(min(range(len(sides)), key=lambda at: table[at][0]), width + 1)
        descend()
        if table.pop()[0] > 0:
            return math.inf, None
    # The helper variable, -1, has left the basis: it wins every tie.
    helper = outside.index(-1)
    for line in (*table, outside):
        del line[helper]
    if not descend():
        return -math.inf, None
    values = {variable: line[0] for variable, line in zip(basis, table, strict=False)}
    return table[-1][0], [values.get(at, 0) for at in range(width)]


def minimise_whole(costs, rows, whole=None, nodes=300):
    """The same over integers, or with the first `whole` of them so, by branch and bound, for a bounded LP."""
    best, stack = math.inf, [rows]
    for _ in range(nodes):
        if not stack:
            return best
        value, counts = minimise(costs, given := stack.pop())
        if value < best:
            at = next((at for at, count in enumerate(counts[:whole]) if count % 1), None)
            if at is None:
                best = value
                continue
            unit = [int(each == at) for each in range(len(costs))]
            stack.append([*given, (unit, math.ceil(counts[at]), math.inf)])
            stack.append([*given, (unit, -math.inf, math.floor(counts[at]))])
    raise GaveUp
