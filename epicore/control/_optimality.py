"""Whether an author's control law makes the Hamiltonian least within the bounds."""

import math

import numpy as np
import sympy as sp

from epicore.algebra.comparing import Comparer, Finding
from epicore.algebra.equality import Equality, equal
from epicore.algebra.sampling import Scope
from epicore.control._conventions import Convention
from epicore.control._laws import jointly
from epicore.control.parts import Bounds
from epicore.control.pontryagin import Conditions, costate
from epicore.control.problem import ControlProblem
from epicore.core.pontryagin import clip
from epicore.model.model import parameter_values
from epicore.reading.expressions import number, numeric


def judge_law(
    name: str, law: sp.Expr, convention: Convention, problem: ControlProblem, comparer: Comparer
) -> Finding:
    """The finding on a law, which may be given before or after clipping."""
    right, u = convention.conditions, sp.Symbol(name)
    slope = right.gradient[name]
    root, best = right.stationary.get(name), right.control_laws.get(name)
    inner = _unclipped(law, problem.bounds[name], problem)
    sense = -1 if problem.maximize != convention.reversed else 1

    def wrong(expected: sp.Expr, hint: str) -> Finding:
        return comparer.finding(inner, expected, hint)._replace(verdict=Equality.DIFFERENT)

    if root is not None:
        found = comparer.finding(inner, root)
    elif name in right.switching:
        hint = f"H is linear in {name}, so the sign of dH/d{name}, shown as expected, picks a bound"
        found = wrong(slope, hint)
    else:
        left = slope.xreplace({u: inner})
        hint = f"it does not make dH/d{name}, shown as expected, vanish"
        verdict = comparer.agrees(left, sp.S.Zero) or _rests(
            u, inner, sense * slope, problem, comparer
        )
        found = Finding(verdict, inner, slope, lambda: (left, hint))

    if not found.verdict:
        if best is not None and (verdict := comparer.agrees(law, best)):
            found = found._replace(verdict=verdict)
        elif _solves_jointly(name, inner, right, comparer):
            if verdict := _suits_the_others(name, inner, right, problem, comparer.scope):
                return found._replace(verdict=verdict)
            hint = "it solves the laws together, which fails once another control meets a bound"
            return found if inner.has(sp.Min, sp.Max) else wrong(found.expected, hint)
        elif root is not None and comparer.agrees(_unclipped(law, None, problem), root):
            return wrong(root, f"the formula is right, but its clip is not to the bounds of {name}")
        else:
            return found

    # A stationary point may be the worst control, or only a local best.
    curvature = sense * slope.diff(u)
    beaten = _beaten(u, law, sense * right.hamiltonian, curvature, problem, comparer.scope)
    if not any(beaten):
        return found
    if not all(beaten) and curvature.has(*map(costate, problem.model.states)):
        note = (
            f"The law for {name} optimises H only while {curvature} > 0. That depends on the "
            "costates, so confirm it along the solution."
        )
        return found._replace(note=note)
    hint = f"it makes dH/d{name} vanish, but another value within the bounds gives a better H"
    return wrong(slope if best is None else best, hint)


def _unclipped(law: sp.Expr, bounds: Bounds | None, problem: ControlProblem) -> sp.Expr:
    """What is inside ``min(high, max(low, ...))``. Without ``bounds``, any clip is taken off."""
    values = parameter_values(problem.model)

    def is_bound(part: sp.Expr, side: int) -> bool:
        value = part.xreplace(values)
        if bounds is None or not value.is_number:
            return bool(value.is_number)
        bound = bounds[side]
        return bound is not None and math.isclose(value, bound, rel_tol=1e-14)

    for side, kind in 2 * [(0, sp.Max), (1, sp.Min)]:
        if isinstance(law, kind) and (rest := [a for a in law.args if not is_bound(a, side)]):
            law = kind(*rest, evaluate=False)
    return law


def _clipped(law: sp.Expr, bounds: Bounds) -> sp.Expr:
    return clip(law, *(None if bound is None else number(bound, "bounds") for bound in bounds))


def _rests(
    u: sp.Symbol, law: sp.Expr, slope: sp.Expr, problem: ControlProblem, comparer: Comparer
) -> Equality:
    """Whether a step downhill in H, clipped to the bounds, leaves the clipped law where it is.

    That asks less than dH/du = 0 before clipping, which needs H to keep its form beyond the bounds.
    """
    bounds = problem.bounds[u.name]
    values = parameter_values(problem.model)
    chosen, slope = _clipped(law.xreplace(values), bounds), slope.xreplace(values)
    return equal(_clipped(chosen - slope.xreplace({u: chosen}), bounds), chosen, comparer.scope)


def _solves_jointly(name: str, law: sp.Expr, right: Conditions, comparer: Comparer) -> bool:
    """Whether a law may be that of coupled controls solved together, with or without clips."""
    others = [sp.Symbol(other) for other in right.gradient if other != name]
    if name not in right.stationary or not right.gradient[name].has(*others):
        return False
    together = jointly(right.stationary) or right.stationary
    inserted = law.xreplace({sp.Symbol(u): f for u, f in together.items() if u != name})
    return law.has(sp.Min, sp.Max) or bool(comparer.agrees(inserted, together[name]))


def _suits_the_others(
    name: str, law: sp.Expr, right: Conditions, problem: ControlProblem, scope: Scope
) -> Equality:
    """Whether each coupled control is the best reply to the rest, once the others reply to this."""
    values = parameter_values(problem.model)
    roots = {u: root.xreplace(values) for u, root in right.stationary.items()}
    coupled = [u for u in roots if u != name and right.gradient[name].has(sp.Symbol(u))]
    together = jointly(roots) or roots
    chosen = {sp.Symbol(u): _clipped(together[u], problem.bounds[u]) for u in coupled}

    def reply(u: str, formula: sp.Expr) -> sp.Expr:
        with sp.evaluate(False):  # SymPy is slow to build a clip of clips
            return _clipped(formula.xreplace(chosen), problem.bounds[u])

    chosen[sp.Symbol(name)] = reply(name, law.xreplace(values))
    for u in coupled:
        chosen[sp.Symbol(u)] = reply(u, roots[u])
    verdicts = [equal(chosen[sp.Symbol(u)], reply(u, roots[u]), scope) for u in (name, *coupled)]
    return max(verdicts, key=list(Equality).index)  # the weakest


def _beaten(
    u: sp.Symbol,
    law: sp.Expr,
    H: sp.Expr,
    curvature: sp.Expr,
    problem: ControlProblem,
    scope: Scope,
) -> list[bool]:
    """At each sample point, whether some value on a grid within the bounds makes H less.

    The list is empty if H is convex in the control, since a clipped root is then the least.
    """
    values = parameter_values(problem.model)
    curvature = curvature.xreplace(values)
    if -1 not in scope.signs(curvature):
        return []
    H = sp.expand_mul(H.xreplace(values)).as_independent(u, as_Add=True)[1]
    law = _clipped(law.xreplace(values), problem.bounds[u.name])
    points = list(scope.points(law, H, sides=[curvature.xreplace({u: law})]))
    symbols = [s for s in points[0] if s != u]
    columns = [np.array([point[s] for point in points]) for s in symbols]
    low, high = scope.span(u)
    trials = np.concatenate([-np.logspace(-3, 6, 91), np.logspace(-3, 6, 91)]).clip(low, high)
    if math.isfinite(high - low):
        trials = np.linspace(low, high, 201)
    height = numeric([u, *symbols], H)
    with np.errstate(all="ignore"):
        own = height(numeric(symbols, law)(*columns) + np.zeros(len(points)), *columns)
        least = np.fmin.reduce(height(trials[:, None] + np.zeros(len(points)), *columns))
    return list((least < own - 1e-9 * (abs(least) + abs(own)))[np.isfinite(own)])
