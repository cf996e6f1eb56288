"""Sparse algebra on SymPy's formulas. The work follows the number of non-zeros, where SymPy's follows the size."""
from __future__ import annotations

import random
from collections import defaultdict
from typing import Any, Container, Iterable, Iterator, Sequence

import sympy
from sympy.codegen.cfunctions import expm1

Formula = Any  # SymPy has no types
Formulas = dict[tuple[int, int], Formula]  # a matrix, without its zeros

STEPS = (sympy.sign, sympy.Heaviside, sympy.floor, sympy.ceiling)
PIECES = (*STEPS, sympy.Abs, sympy.Max, sympy.Min, sympy.Piecewise)
SAMPLES = 12


def transposed(matrix: Formulas) -> Formulas:
    return {(j, i): entry for (i, j), entry in matrix.items()}


def product(matrix: Formulas, vector: Sequence[Formula], rows: int) -> list[Formula]:
    terms: list[list[Formula]] = [[] for _ in range(rows)]
    for (i, j), entry in matrix.items():
        terms[i].append(entry * vector[j])
    return [sympy.Add(*row) for row in terms]


def in_expm1(total: Formula, arguments: Container[Formula] | None = None) -> Formula:
    """The sum with each term  c exp(a)  as  c expm1(a) + c,  for these a or for all."""
    terms = []
    for term in sympy.Add.make_args(total):
        calls = [part for part in sympy.Mul.make_args(term) if isinstance(part, sympy.exp)]
        if len(calls) == 1 and (arguments is None or calls[0].args[0] in arguments):
            factor = sympy.Mul(*(part for part in sympy.Mul.make_args(term) if part != calls[0]))
            terms += [factor * expm1(calls[0].args[0]), factor]
        else:
            terms.append(term)
    return sympy.Add(*terms)


def length(total: Formula) -> int:
    return len(sympy.Add.make_args(total))


def without_cancellation(formula: Formula) -> Formula:
    """exp(a) - 1  loses the digits of a small a, and the noise then limits a solver's tolerance."""
    return formula.replace(lambda part: part.is_Add, lambda total: min(total, in_expm1(total), key=length))


class Gradients:
    """Called with a formula, it gives the derivatives that are not zero, by the index of the state."""

    def __init__(self, x: Iterable[Formula]) -> None:
        self.known: dict[Formula, dict[int, Formula]] = {state: {i: sympy.S.One} for i, state in enumerate(x)}
        self.small: set[Formula] = set()  # the arguments of expm1, which derivatives keep where the ones cancel

    def __call__(self, formula: Formula) -> dict[int, Formula]:
        if formula not in self.known:
            found = self.of_pieces(formula) if isinstance(formula, sympy.Piecewise) else self.by_chain_rule(formula)
            self.known[formula] = {i: found[i] for i in sorted(found) if found[i] != 0}
        return self.known[formula]

    def of_pieces(self, formula: Formula) -> dict[int, Formula]:
        states = {i for piece, _ in formula.args for i in self(piece)}
        return {i: sympy.Piecewise(*((self(piece).get(i, 0), where) for piece, where in formula.args)) for i in states}

    def by_chain_rule(self, formula: Formula) -> dict[int, Formula]:
        if isinstance(formula, expm1):
            self.small.add(formula.args[0])
        terms = defaultdict(list)
        for k, argument in enumerate(formula.args):
            if self(argument):
                outer = self.partial_derivative(formula, k)
                for i, inner in self(argument).items():
                    terms[i].append(outer * inner)
        totals = {i: sympy.Add(*parts) for i, parts in terms.items()}
        return {i: min(in_expm1(total, self.small), total, key=length) for i, total in totals.items()}

    def partial_derivative(self, formula: Formula, k: int) -> Formula:
        """By the k-th argument."""
        if formula.is_Add:
            return sympy.S.One
        if formula.is_Mul:
            return sympy.Mul(*formula.args[:k], *formula.args[k + 1:])
        if formula.is_Pow:  # SymPy's own  a x^a / x  is NaN at 0
            base, exponent = formula.args
            return exponent * base**(exponent - 1) if k == 0 else formula * sympy.log(base)
        return sympy.S.Zero if isinstance(formula, STEPS) else formula.fdiff(k + 1)


class JacobianRows(Gradients):
    """Gives a norm the slope 0 at zero, as Abs has. Else a drag |v| v would have a Jacobian of NaN at rest."""

    def partial_derivative(self, formula: Formula, k: int) -> Formula:
        slope = super().partial_derivative(formula, k)
        if k == 0 and formula.is_Pow and (formula.exp * (1 - formula.exp)).is_positive and is_squares(formula.base):
            return sympy.Piecewise((0, sympy.Eq(formula.base, 0)), (slope, True))
        return slope


def is_squares(total: Formula) -> bool:
    return all(any(factor.is_Pow and factor.exp == 2 for factor in sympy.Mul.make_args(term))
               for term in sympy.Add.make_args(total))


def are_equal(left: Formula, right: Formula) -> bool:
    """For all values of the symbols. Numbers decide first, since `simplify` is slow and knows no rounding."""
    if left - right == 0:
        return True
    # Samples could miss the range where a piece of such a function differs.
    samples = () if (left - right).has(*PIECES) else sampled(left, right)
    agreements = [abs(a - b) <= 1e-12 * (abs(a) + abs(b)) for a, b in samples]
    if agreements and all(agreements):
        return True
    return bool(sympy.simplify((left - right).replace(expm1, lambda a: sympy.exp(a) - 1)) == 0)


def sampled(left: Formula, right: Formula) -> Iterator[tuple[Formula, Formula]]:
    """Their values at scattered points where both are real. Every other point is positive, where most are."""
    symbols = sorted(left.free_symbols | right.free_symbols, key=str)
    generator = random.Random(0)
    for k in range(2 * SAMPLES if symbols else 1):
        point = {}
        for symbol in symbols:
            sign = -1 if symbol.is_nonpositive else 1 if symbol.is_nonnegative or k % 2 else generator.choice((-1, 1))
            point[symbol] = sympy.Float(sign * 10**generator.uniform(-2, 1.5), 30)
        a, b = (side.xreplace(point).evalf(30) for side in (left, right))
        if a.is_real and b.is_real:
            yield a, b
