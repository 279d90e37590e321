"""From a formula's text to its program. Python's parser finds the structure, and nothing is run."""

import ast
import re
import reprlib
import warnings
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import reduce
from itertools import accumulate
from typing import NamedTuple

from explorer.model import formulas as op
from explorer.model import limits
from explorer.model.errors import InputError, unknown
from explorer.model.fixed import SCALE, as_fraction
from explorer.model.formulas import Formula
from explorer.model.names import matching

_QUOTED = r"`(?:[^`]|``)*`|\"(?:[^\"]|\"\")*\"|'(?:[^']|'')*'"
_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_WORDS = r"[^\W\d]\w*(?: +\w+)*"
_TOKEN = re.compile(rf"(?P<quoted>{_QUOTED})|(?P<number>{_NUMBER})|(?P<words>{_WORDS})(?P<call> *\()?")
_FUNCTIONS = {"max": op.MAX, "min": op.MIN, "step": op.STEP}
_DUALS = {op.RESOURCE: op.OPPOSITE, op.MAX: op.MIN, op.STEP: op.DROP}
_DUALS |= {dual: each for each, dual in _DUALS.items()}
_LARGEST = limits.MAX_COST * limits.MAX_RESOURCE
_GRAMMAR = "a formula has numbers, resources, + and -, * and / by a number, max, min and step"


def names_in(text: str) -> list[str]:
    """What the text takes for resources."""
    return [name for match in _TOKEN.finditer(text[: limits.MAX_FORMULA_LENGTH]) if (name := _name(match))]


def _name(match: re.Match[str]) -> str | None:
    if quoted := match["quoted"]:
        return quoted[1:-1].replace(quoted[0] * 2, quoted[0])
    return None if match["call"] else match["words"]


def named_formulas(given: object) -> Mapping[str, str]:
    texts = [*given, *given.values()] if isinstance(given, Mapping) else [None]
    if not (isinstance(given, Mapping) and all(isinstance(each, str) for each in texts)):
        raise InputError(f"formulas: expected a formula's text for each name, found {reprlib.repr(given)}")
    return given


class Parser:
    """For one instance. Each text is parsed once, and one that is `named` stands for that formula."""

    def __init__(self, resources: Sequence[str], named: Mapping[str, str]) -> None:
        self._resources, self._named, self._known = resources, named_formulas(named), dict[str, Formula]()
        for name in named:
            if name in resources:
                raise InputError(f"formulas: {name!r} is a resource too; give the formula another name")
        for name, text in named.items():
            self(text, f"formulas, {name!r}")

    def __call__(self, text: object, place: str) -> Formula:
        if not isinstance(text, str):
            raise InputError(f"{place}: expected a formula as text, found {reprlib.repr(text)}")
        if text not in self._known:
            meant = self._named.get(text.strip(), text).strip()
            try:
                self._known[text] = Formula(meant, _as_term(self._parse(meant)).program)
            except InputError as error:
                raise InputError(f"{place}: in the formula {_shown(meant)}, {error}") from None
        return self._known[text]

    def _parse(self, text: str) -> "_Term | Fraction":
        if len(text) > limits.MAX_FORMULA_LENGTH:
            raise InputError(f"{len(text):,} characters pass the limit of {limits.MAX_FORMULA_LENGTH:,}")
        _refuse_commas_in_numbers(text)
        leaves: list[_Term | Fraction] = []

        def placeholder(match: re.Match[str]) -> str:
            if match["call"]:
                if match["words"].lower() not in _FUNCTIONS:
                    raise InputError(f"there is an {unknown('function', match['words'], _FUNCTIONS)}")
                return f" {match['words'].lower()}("
            leaves.append(_number(match[0]) if match["number"] else self._resource(_name(match) or ""))
            return f" _{len(leaves) - 1} "

        plain = " ".join(_TOKEN.sub(placeholder, text).split())
        if stray := re.search(r"[^-+*/(), _0-9a-z]|\*\*|//", plain):
            raise InputError(f"{stray[0]!r} is not understood; {_GRAMMAR}")
        if (parts := len(re.findall(r"[-+*/]|\w+", plain))) > limits.MAX_FORMULA_PARTS:
            raise InputError(f"{parts:,} parts pass the limit of {limits.MAX_FORMULA_PARTS}")
        try:
            with warnings.catch_warnings(action="ignore"):
                tree = ast.parse(plain, mode="eval").body
        except (SyntaxError, RecursionError, MemoryError):
            raise InputError("an operator, an operand or a bracket is missing or out of place") from None
        return _term(tree, leaves)

    def _resource(self, name: str) -> "_Term":
        found = [self._resources.index(name)] if name in self._resources else matching(name, self._resources)
        if len(found) != 1:
            odd = any(not re.fullmatch(_WORDS, each) for each in self._resources)
            advice = "; a name with other signs than letters, digits and spaces goes in `backticks`" * odd
            raise InputError(f"there is an {unknown('resource', name, self._resources)}{advice}")
        return _Term(((op.RESOURCE, float(found[0])),), 1, limits.MAX_RESOURCE)


def _refuse_commas_in_numbers(text: str) -> None:
    """`max(240, 1,5 * time)` would pass for three arguments, and `max(1,000, time)` too."""
    open_parts = [""]
    for piece in re.split(r"([()])", f"{re.sub(_QUOTED, 'x', text)})"):
        if piece == "(":
            open_parts.append("")
        elif piece == ")" and open_parts:
            part = open_parts.pop()
            if (found := re.search(r"\b\d+,\d+", part)) and (", " in part or not open_parts):
                raise InputError(f"{found[0]!r} is unclear; decimals take a point, and arguments a space")
        elif open_parts:
            open_parts[-1] += f"{piece}x"


def _shown(text: str) -> str:
    return repr(text if len(text) <= 80 else text[:77] + "...")


class _Term(NamedTuple):
    program: tuple[tuple[int, float], ...]
    depth: int
    """Of the stack that it needs."""
    size: float
    """The most that it can come to, in absolute value."""


def _number(text: str) -> Fraction:
    return _within_range(as_fraction(min(float(text), 2 * limits.MAX_COST)))


def _within_range(number: Fraction) -> Fraction:
    if abs(number) > limits.MAX_COST or 0 < abs(number) < 1 / _LARGEST:
        raise InputError(f"a number is out of range (from {1 / _LARGEST:.0e} to {limits.MAX_COST:.0e})")
    return number


def _as_term(term: _Term | Fraction) -> _Term:
    return (
        term if isinstance(term, _Term) else _Term(((op.NUMBER, float(term * SCALE)),), 1, abs(float(term)))
    )


def _term(node: ast.expr, leaves: Sequence[_Term | Fraction]) -> _Term | Fraction:
    """A part without resources is worked out at once, and exactly."""
    match node:
        case ast.Name(name) if name.startswith("_"):
            return leaves[int(name[1:])]
        case ast.UnaryOp(ast.USub() | ast.UAdd() as sign, operand):
            return _scaled(_term(operand, leaves), Fraction(-1 if isinstance(sign, ast.USub) else 1))
        case ast.BinOp(left, ast.Add() | ast.Sub() as sign, right):
            second = _scaled(_term(right, leaves), Fraction(-1 if isinstance(sign, ast.Sub) else 1))
            return _joined(op.ADD, [_term(left, leaves), second])
        case ast.BinOp(left, ast.Mult() | ast.Div() as sign, right):
            return _product(_term(left, leaves), _term(right, leaves), isinstance(sign, ast.Div))
        case ast.Call(ast.Name("step"), arguments):
            if len(arguments) != 1:
                raise InputError(f"step takes one argument, not {len(arguments)}")
            if isinstance(inner := _term(arguments[0], leaves), Fraction):
                return Fraction(inner > 0)
            return _Term((*inner.program, (op.STEP, 0.0)), inner.depth, 1)
        case ast.Call(ast.Name("max" | "min" as name), arguments):
            if len(arguments) < 2:
                raise InputError(f"{name} takes two or more arguments, not {len(arguments)}")
            return _joined(_FUNCTIONS[name], [_term(each, leaves) for each in arguments])
    raise InputError(f"an operator is missing or out of place; {_GRAMMAR}")


def _joined(operation: int, terms: Iterable[_Term | Fraction]) -> _Term | Fraction:
    def pair(one: _Term | Fraction, other: _Term | Fraction) -> _Term | Fraction:
        if isinstance(one, Fraction) and isinstance(other, Fraction):
            return one + other if operation == op.ADD else (max if operation == op.MAX else min)(one, other)
        first, second = sorted((_as_term(one), _as_term(other)), key=lambda each: -each.depth)
        program = (*first.program, *second.program, (operation, 0.0))
        return _Term(program, max(first.depth, second.depth + 1), first.size + second.size)

    return reduce(pair, terms)


def _product(one: _Term | Fraction, other: _Term | Fraction, divides: bool) -> _Term | Fraction:
    if isinstance(other, Fraction):
        if divides and not other:
            raise InputError("there is a division by 0")
        return _scaled(one, 1 / other if divides else other)
    if divides or not isinstance(one, Fraction):
        what = "a division by a resource" if divides else "a product of resources"
        raise InputError(f"there is {what}, which could decrease where no mirror can hold that")
    return _scaled(other, one)


def _scaled(term: _Term | Fraction, factor: Fraction) -> _Term | Fraction:
    if isinstance(term, Fraction):
        return _within_range(term * factor)
    if not factor:
        return factor
    program, size = term.program, term.size * abs(float(factor))
    if size > _LARGEST:
        raise InputError(f"the factors come to more than the limit of {limits.MAX_COST:.0e}")
    if factor < 0:
        program = _negated(program)
    # Times 1 and over 10 leaves 30 at exactly 3, which times 0.1 would not.
    times, over = abs(factor).as_integer_ratio() if factor.denominator < 2**53 else (abs(float(factor)), 1)
    scaling = [(each, float(n)) for each, n in ((op.TIMES, times), (op.OVER, over)) if n != 1]
    return _Term((*program, *scaling), term.depth, size)


def _negated(program: tuple[tuple[int, float], ...]) -> tuple[tuple[int, float], ...]:
    # Not -n: the store keeps no -0.0, and the instance's hash would change.
    return tuple((_DUALS.get(each, each), 0.0 - n if each == op.NUMBER else n) for each, n in program)


def weighted_sum(parts: Sequence[tuple[float, Formula]]) -> Formula:
    """No weight may be 0, and each formula after the first must be one that `can_be_added`."""
    program: list[tuple[int, float]] = []
    for at, (weight, formula) in enumerate(parts):
        program += formula.program if weight > 0 else _negated(formula.program)
        program += [(op.TIMES, abs(weight))] * (abs(weight) != 1) + [(op.ADD, 0.0)] * (at > 0)
    return Formula(" + ".join(f"{weight!r} * ({formula.text})" for weight, formula in parts), tuple(program))


def can_be_added(formula: Formula) -> bool:
    """Whether it leaves one of the stack's eight places for a running sum."""
    return (
        max(accumulate((each <= op.OPPOSITE) - (op.ADD <= each <= op.MIN) for each, _ in formula.program)) < 8
    )
