"""A formula as a short program for a stack, none of whose operations decreases.

What falls as a resource grows reads the resource's opposite. Numbers and results are doubles, in millionths.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from explorer.model.arrays import Fixed, Floats
from explorer.model.fixed import NO_BOUND, SCALE

OPERATIONS = ("number", "resource", "opposite", "add", "max", "min", "times", "over", "step", "drop")
NUMBER, RESOURCE, OPPOSITE, ADD, MAX, MIN, TIMES, OVER, STEP, DROP, END = range(11)
"""STEP is 1 above 0, and DROP is -1 below it. Both are 0 otherwise."""


@dataclass(frozen=True)
class Formula:
    text: str
    program: tuple[tuple[int, float], ...]
    """Operations with their numbers, which for the first two are a constant and a resource's position."""

    @cached_property
    def code(self) -> list[float]:
        """As `evaluate` takes it."""
        return [float(each) for pair in (*self.program, (END, 0)) for each in pair]

    def spec(self) -> dict[str, str]:
        """As a use in JSON."""
        return {"formula": self.text}

    def reads(self, *operations: int) -> set[int]:
        """The resources that it reads: as they are, as opposites, or by default either way."""
        return {int(r) for each, r in self.program if each in (operations or (RESOURCE, OPPOSITE))}

    def charge(self, values: Sequence[int]) -> float:
        return evaluate(self.code, 0, values) / SCALE + 0.0

    def least(self, lower: Sequence[int], upper: Sequence[int]) -> float:
        """As a charge, within these windows."""
        pairs = [(op, n + len(lower) * (op == OPPOSITE)) for op, n in self.program]
        return Formula(self.text, tuple(pairs)).charge([*lower, *upper])

    def slope(self, operation: int, resource: int, most: int = NO_BOUND) -> float:
        """The most that it grows by for each unit of a resource or its opposite, up to `most` of that.

        It is inf at a jump. Each part is followed as its least value, its greatest, and its slope.
        """
        stack: list[tuple[float, float, float]] = []
        for each, number in self.program:
            if each == NUMBER:
                stack.append((number, number, 0.0))
            elif each <= OPPOSITE:
                meant = (each, number) == (operation, resource)
                stack.append((-1.0 * NO_BOUND, float(most if meant else NO_BOUND), float(meant)))
            elif each <= MIN:
                stack.append(_combined(each, stack.pop(), stack.pop()))
            elif each <= OVER:
                low, high, slope = (x * number if each == TIMES else x / number for x in stack.pop())
                stack.append((low, high, slope))
            else:
                *ends, slope = stack.pop()
                low, high = (evaluate([NUMBER, x, each, 0, END], 0, ()) for x in ends)
                stack.append((low, high, math.inf if slope and low < high else 0.0))
        return stack[0][2]


def _combined(
    operation: int, one: tuple[float, float, float], other: tuple[float, float, float]
) -> tuple[float, float, float]:
    if operation == ADD:
        return one[0] + other[0], one[1] + other[1], one[2] + other[2]
    under, over = sorted((one, other))
    if under[1] <= over[0]:
        return over if operation == MAX else under
    choose = max if operation == MAX else min
    return choose(one[0], other[0]), choose(one[1], other[1]), max(one[2], other[2])


def evaluate(code: Floats | Sequence[float], at: int, values: Fixed | Sequence[int]) -> float:
    """The program that begins there. Kernels compile this too, so its stack is eight variables.

    That is enough for MAX_FORMULA_PARTS, since the parser puts the deeper of two operands first.
    """
    top = b = c = d = e = f = g = h = 0.0
    while code[at] != END:
        operation, number = code[at], code[at + 1]
        at += 2
        if operation <= OPPOSITE:
            if operation != NUMBER:
                number = float(values[int(number)])
            top, b, c, d, e, f, g, h = -number if operation == OPPOSITE else number, top, b, c, d, e, f, g
        elif operation <= MIN:
            top = top + b if operation == ADD else max(top, b) if operation == MAX else min(top, b)
            b, c, d, e, f, g = c, d, e, f, g, h
        elif operation <= OVER:
            top = top * number if operation == TIMES else top / number
        elif operation == STEP:
            top = float(SCALE) if top > 0 else 0.0
        else:
            top = -float(SCALE) if top < 0 else 0.0
    return top


def as_value(result: float) -> int:
    """A formula's result as a resource: rounded down as uses are, but for noise, and kept near the range."""
    return math.floor(min(max(result + 1e-3, -1.0 * NO_BOUND), 1.0 * NO_BOUND))
