"""Points at which to try formulas: at every scale, with either sign, and on every branch."""

import math
import random
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import combinations, pairwise
from typing import Any

import numpy as np
import sympy as sp
from sympy.core.relational import Relational

from epicore.model.model import Model, parameter_values
from epicore.reading.expressions import TIME, numeric

Point = dict[sp.Symbol, float]
Span = tuple[float | None, float | None]

POINTS = 24  # drawn at random, before the branches are sought
_MOST_BRANCHES, _MOST_STEPS = 300, 20_000
_POWERS = 10.0 ** np.linspace(-30, 30, 601)


@dataclass(frozen=True)
class Scope:
    """Where each symbol may lie, and its usual size.

    Unless ``spans`` says otherwise, a costate has either sign and any other symbol is positive.
    """

    spans: Mapping[sp.Symbol, Span] = field(default_factory=dict)
    sizes: Mapping[sp.Symbol, float] = field(default_factory=dict)

    @classmethod
    def of(
        cls,
        model: Model | None,
        initial: Mapping[str, float] | None = None,
        bounds: Mapping[str, Span] | None = None,
        horizon: float | None = None,
    ) -> "Scope":
        """A model's own: a state may be negative if it starts so, or can fall through 0."""
        if model is None:
            return cls()
        start = initial or {}
        spans: dict[sp.Symbol, Span] = {TIME: (0, horizon)}
        for name, (low, high) in (bounds or {}).items():
            if low is None or low != high:  # a control that is held fixed stays a symbol
                spans[sp.Symbol(name)] = (low, high)
        spans |= {p: (None, None) for p, value in model.values.items() if value < 0}
        sizes = {p: abs(float(value)) for p, value in model.values.items() if value}
        sizes |= dict.fromkeys(model.x, sum(map(abs, start.values())) or 1.0)
        scope = cls(spans, sizes)
        values = parameter_values(model)
        for _ in range(0 if model.infected else 2):  # one that turns negative may take others along
            for x, rate in zip(model.x, model.f, strict=True):
                when_empty = rate.xreplace(values | {x: sp.S.Zero})
                if start.get(x.name, 0) < 0 or -1 in scope.signs(when_empty):
                    spans[x] = (None, None)
        return scope

    def span(self, symbol: sp.Symbol) -> tuple[float, float]:
        """The least and the greatest value of a symbol."""
        low, high = self.spans.get(symbol, (None if symbol.name.startswith("lambda_") else 0, None))
        return -math.inf if low is None else low, math.inf if high is None else high

    def points(self, *formulas: sp.Expr, sides: Iterable[sp.Expr] = ()) -> Iterator[Point]:
        """Random points, and then one on each branch of the formulas that those have missed.

        Each sign of an expression in ``sides`` counts as a branch too. Every call gives the same.
        """
        symbols = sorted(sp.Tuple(*formulas, *sides).free_symbols, key=str)
        draw = random.Random(0)
        drawn = [
            {s: self._value(s, turn, draw) for s in symbols}
            for turn in range(POINTS if symbols else 1)
        ]
        guards = sorted({*sides, *(g for f in formulas for g in _guards(f))}, key=str)
        guards = [guard for guard in guards if guard.free_symbols]
        yield from _on_branches(drawn, guards, self) if guards else drawn

    def signs(self, formula: sp.Expr) -> set[int]:
        """The signs, of -1, 0 and 1, that a formula was seen to take."""
        formula = sp.S.One * formula
        values = (value_at(formula, point) for point in self.points(formula, sides=[formula]))
        return {int(sp.sign(value)) for value in values if value.is_real}

    def _value(self, symbol: sp.Symbol, turn: int, draw: random.Random) -> float:
        """In turn: near 1, near the symbol's usual size, and far from it."""
        size = self.sizes.get(symbol, 1.0)
        centre, decades = [(1.0, 0.5), (size, 0.5), (size, 2), (size, 6)][turn % 4]
        low, high = self.span(symbol)
        step = centre * 10 ** draw.uniform(-decades, decades)
        if math.isfinite(high - low):
            return draw.uniform(low, high)
        if math.isfinite(low) or math.isfinite(high):
            return low + step if math.isfinite(low) else high - step
        return draw.choice((-1, 1)) * step


def value_at(formula: sp.Expr, point: Point, digits: int = 50) -> sp.Expr:
    """The value of a formula, or NaN where it has none."""
    try:
        value = formula.xreplace({s: sp.Float(x, digits) for s, x in point.items()}).evalf(digits)
    except (TypeError, ValueError, ArithmeticError):  # such as the larger of two complex numbers
        return sp.nan
    return value if value.is_number and value.is_finite else sp.nan


def _guards(formula: sp.Expr) -> Iterator[sp.Expr]:
    """The expressions whose signs choose a formula's branch, or say whether it is real."""
    for part in formula.atoms(sp.Function, sp.Min, sp.Max, sp.Pow, Relational):
        if isinstance(part, sp.Min | sp.Max | Relational):
            yield from (a - b for a, b in combinations(part.args, 2))
        elif isinstance(part, sp.Pow):
            yield from () if part.exp.is_Integer else part.args
        elif not isinstance(part, sp.Piecewise):
            yield from (argument for argument in part.args if isinstance(argument, sp.Expr))


def _on_branches(drawn: list[Point], guards: list[sp.Expr], scope: Scope) -> Iterator[Point]:
    """The points drawn, and then a walk from branch to branch, moving one symbol at a time."""
    symbols = list(drawn[0])
    smooth = [guard.replace(sp.DiracDelta, lambda *_: sp.S.Zero) for guard in guards]
    function = numeric(symbols, smooth)

    def heights(point: Mapping[sp.Symbol, Any]) -> np.ndarray:
        """A row to a guard, and a column to each value of the symbol that is an array."""
        columns = np.broadcast_arrays(*(np.atleast_1d(point[s]) for s in symbols))
        with np.errstate(all="ignore"):
            return np.real(np.broadcast_arrays(*function(*columns), columns[0])[:-1])

    def branch(point: Point) -> bytes | None:
        there = heights(point)  # beyond floats, a tower of exponentials would never be worked out
        return None if np.isinf(there).any() else _signs(there).tobytes()

    yield from (point for point in drawn if branch(point))
    queue = [point for point in drawn[:4] if branch(point)] or drawn[:1]
    seen = {None, *map(branch, queue)}
    moving = [s for s in symbols if any(guard.has(s) for guard in guards)]
    for point in queue:  # it grows as branches are found
        for symbol in moving:
            for value in _stretches(heights, point, symbol, *scope.span(symbol)):
                moved = point | {symbol: value}
                if (found := branch(moved)) not in seen:
                    seen.add(found)
                    queue.append(moved)
                    yield moved
        if len(seen) > _MOST_BRANCHES:
            return


def _signs(heights: np.ndarray) -> np.ndarray:
    return np.nan_to_num(np.sign(heights), nan=2).astype(np.int8)


def _stretches(
    heights: Callable[[Any], np.ndarray], point: Point, symbol: sp.Symbol, low: float, high: float
) -> Iterable[float]:
    """As one symbol runs from low to high, a value for each pattern of the guards' signs."""
    grid = np.concatenate([-_POWERS, _POWERS, np.linspace(max(low, -1e30), min(high, 1e30), 101)])
    grid = np.unique(grid[(low <= grid) & (grid <= high)])
    for _ in range(6):  # look closer wherever a guard crosses 0, or turns back near it
        rows = heights(point | {symbol: grid})
        size = np.abs(rows)
        closer = np.asarray(np.diff(_signs(rows)).any(axis=0))
        dips = (size[:, 1:-1] < 0.999 * np.minimum(size[:, :-2], size[:, 2:])).any(axis=0)
        closer[1:] |= dips
        closer[:-1] |= dips
        if not closer.any() or len(grid) + 16 * closer.sum() > _MOST_STEPS:
            break
        grid = np.union1d(grid, np.linspace(grid[:-1][closer], grid[1:][closer], 17))
    signs = _signs(heights(point | {symbol: grid}))
    ends = [0, *(np.flatnonzero(np.diff(signs).any(axis=0)) + 1), len(grid)]
    found = {}
    for first, last in pairwise(ends):
        a, b = grid[first], grid[last - 1]
        reach = min(b - a, 2 * max(min(abs(a), abs(b)), abs(point[symbol])))
        if reach > 1e-12 * min(abs(a), abs(b)):  # a corner itself is no branch
            inside = np.clip(point[symbol], a + 0.37 * reach, b - 0.37 * reach)
            found[signs[:, first].tobytes()] = float(inside)
    return found.values()
