"""Turns formulas into C statements.

Every word of the code comes from the tables here, or is a number. A part that several formulas share is computed once,
and the calls of one function are gathered into a loop, which the compiler can run in vector registers.
"""
from __future__ import annotations

import math
from collections import Counter, defaultdict
from typing import Callable, Iterable, Sequence

import sympy
from sympy.codegen import cfunctions

from ._calculus import Formula

CALLS = {**{getattr(sympy, name): name for name in
            "exp log sin cos tan asin acos atan atan2 sinh cosh tanh asinh acosh atanh erf erfc".split()},
         **{getattr(cfunctions, name): name for name in ("expm1", "log1p")}}
FORMS = {sympy.Abs: "fabs({})", sympy.floor: "floor({})", sympy.ceiling: "ceil({})", sympy.Not: "(!{})",
         sympy.sign: "step({}, -1.0, 0.0)", sympy.Heaviside: "step({}, 0.0, {})", sympy.ITE: "({} ? {} : {})",
         sympy.cot: "(1.0 / tan({}))", sympy.sec: "(1.0 / cos({}))", sympy.csc: "(1.0 / sin({}))",
         sympy.coth: "(1.0 / tanh({}))", sympy.sech: "(1.0 / cosh({}))", sympy.csch: "(1.0 / sinh({}))"}
PAIRS = {sympy.Add: "({} + {})", sympy.Mul: "({} * {})", sympy.Max: "larger({}, {})", sympy.Min: "smaller({}, {})",
         sympy.And: "({} && {})", sympy.Or: "({} || {})", sympy.Lt: "({} < {})", sympy.Le: "({} <= {})",
         sympy.Gt: "({} > {})", sympy.Ge: "({} >= {})", sympy.Eq: "({} == {})", sympy.Ne: "({} != {})"}
KNOWN = {*CALLS, *FORMS, *PAIRS, sympy.Pow, sympy.Piecewise}

HELPERS = """\
/* Unlike fmax and fmin, these keep a NaN. */
static inline double larger(double a, double b) { return a > b || isnan(a) ? a : b; }
static inline double smaller(double a, double b) { return a < b || isnan(a) ? a : b; }
static inline double step(double a, double below, double at) { return a > 0 ? 1.0 : a < 0 ? below : a == 0 ? at : a; }
static inline double square(double a) { return a * a; }
"""
SHORTEST_LOOP = 4
HIGHEST_PRODUCT = 16  # above it, a power is left to pow


def is_leaf(formula: Formula) -> bool:
    return bool(formula.is_Atom or getattr(formula, "is_number", False) and not formula.has(sympy.Piecewise))


def operands(formula: Formula) -> Sequence[Formula]:
    if is_leaf(formula):
        return ()
    if isinstance(formula, sympy.Piecewise):
        return [part for pair in formula.args for part in pair.args]
    return list(formula.args)


def number(formula: Formula) -> float:
    """NaN if it is not real."""
    try:
        return float(formula)
    except TypeError:
        return math.nan


def require_translatable(formula: Formula, blame: Callable[[Formula], str]) -> None:
    seen, waiting = set(), [formula]
    while waiting:
        part = waiting.pop()
        if part in seen or isinstance(part, sympy.Symbol) or part in (sympy.true, sympy.false):
            continue
        seen.add(part)
        if is_leaf(part) and not math.isfinite(number(part)):
            raise ValueError(f"{blame(part)}, which is no finite real number")
        if not is_leaf(part) and type(part) not in KNOWN:
            advice = "; call doit() first" if isinstance(part, (sympy.Derivative, sympy.Integral, sympy.Sum)) else ""
            raise ValueError(f"{blame(part)}, which is not among the states, the parameters or the functions that can "
                             f"be compiled{advice}")
        waiting += operands(part)


def in_pairs(form: str, items: Sequence[str]) -> str:
    """A balanced tree, which rounds less than a chain does, and leaves the processor less to wait for."""
    half = len(items) // 2
    return form.format(in_pairs(form, items[:half]), in_pairs(form, items[half:])) if half else items[0]


def power(base: str, exponent: float) -> str:
    """For a multiple of 1/2."""
    if exponent < 0:
        return f"(1.0 / {power(base, -exponent)})"
    if exponent <= 1:
        return {0: "1.0", 0.5: f"sqrt({base})", 1: base}[exponent]
    if exponent % 2 == 0:
        return f"square({power(base, exponent / 2)})"
    rest = exponent % 1 or 1
    return f"({power(base, exponent - rest)} * {power(base, rest)})"


def function_called(formula: Formula) -> str | None:
    if not formula.is_Pow:
        return CALLS.get(type(formula))
    exponent = number(formula.exp) if is_leaf(formula.exp) else math.nan
    return None if abs(exponent) <= HIGHEST_PRODUCT and exponent % 0.5 == 0 else "pow"


class Program:
    """The `statements` that assign formulas to their targets. They need `work` numbers in the array w."""

    def __init__(self, assignments: Iterable[tuple[str, Formula]], names: dict[Formula, str]) -> None:
        wanted = [(target, formula) for target, formula in assignments if formula != 0]  # arrays arrive zeroed
        self.names = dict(names)
        self.statements: list[str] = []
        self.work = 0
        self.uses: Counter[Formula] = Counter()
        self.depths: dict[Formula, int] = {}  # of nested calls; a formula comes after its parts
        for _, formula in wanted:
            self.survey(formula)
        for depth in sorted(set(self.depths.values())):
            self.compute([part for part, its_depth in self.depths.items() if its_depth == depth])
        self.statements += [f"{target} = {self.text(formula)};" for target, formula in wanted]

    def survey(self, formula: Formula) -> int:
        if is_leaf(formula):
            return 0
        self.uses[formula] += 1
        if formula not in self.depths:
            self.depths[formula] = max(map(self.survey, operands(formula))) + bool(function_called(formula))
        return self.depths[formula]

    def compute(self, parts: list[Formula]) -> None:
        """Calls of equal depth do not need each other. No function traps, so a branch not taken may be computed too."""
        calls = defaultdict(list)
        for part in parts:
            calls[function_called(part)].append(part)
        others = calls.pop(None, [])
        for function, group in calls.items():
            if len(group) >= SHORTEST_LOOP:
                self.loop(str(function), group)
            else:
                for call in group:
                    self.names[call] = self.store(self.text(call))
        for part in others:
            if self.uses[part] > 1:
                self.names[part] = self.store(self.text(part))

    def store(self, text: str) -> str:
        place = f"w[{self.work}]"
        self.statements.append(f"{place} = {text};")
        self.work += 1
        return place

    def loop(self, function: str, calls: list[Formula]) -> None:
        """Each result takes the place of its first argument."""
        starts = []
        for position in range(len(calls[0].args)):
            starts.append(self.work)
            for call in calls:
                self.store(self.text(call.args[position]))
        arguments = ", ".join(f"w[{start} + k]" for start in starts)
        self.statements.append(f'_Pragma("omp simd") for (int k = 0; k < {len(calls)}; k++) '
                               f"w[{starts[0]} + k] = {function}({arguments});")
        self.names.update({call: f"w[{starts[0] + k}]" for k, call in enumerate(calls)})

    def text(self, formula: Formula) -> str:
        if formula in self.names:
            return self.names[formula]
        if formula in (sympy.true, sympy.false):
            return "1" if formula else "0"
        if is_leaf(formula):
            return literal(number(formula))
        kind, parts = type(formula), [self.text(part) for part in operands(formula)]
        if function_called(formula):
            return f"{function_called(formula)}({', '.join(parts)})"
        if kind is sympy.Pow:
            return power(parts[0], number(formula.exp))
        if kind is sympy.Piecewise:
            return "(" + "".join(f"{where} ? {piece} : " for piece, where in zip(parts[::2], parts[1::2])) + "NAN)"
        if kind is sympy.Mul and parts[0] == literal(-1.0):
            return f"(-{in_pairs(PAIRS[kind], parts[1:])})"
        return in_pairs(PAIRS[kind], parts) if kind in PAIRS else FORMS[kind].format(*parts, "0.5")


def literal(value: float) -> str:
    if not math.isfinite(value):
        raise ValueError("a derivative of the formulas holds a number that is not finite and real")
    return repr(value) if value >= 0 else f"({value!r})"
