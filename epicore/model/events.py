"""Events in time: when formulas switch or turn a corner, and a model's first phase."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import combinations

import numpy as np
import scipy
import sympy as sp

from epicore.model.model import Model, parameter_values
from epicore.reading.expressions import TIME, numeric

SAMPLES = 20_000  # over the horizon, so that an event of 1/10,000 of it cannot lie between two
INSTANT = 1e-12  # of the horizon: times that are closer than a few of these count as one


def breaks(
    formulas: Iterable[sp.Expr], values: Mapping[sp.Symbol, sp.Expr], end: float
) -> list[float]:
    """The times in (0, end), in order, of every switch and of every corner of min, max and abs.

    A corner whose time depends on a symbol with no value, as in ``min(S, t)``, is left out.
    """
    kinds = sp.Heaviside, sp.Min, sp.Max
    events = {part for formula in formulas for part in formula.atoms(*kinds) if part.has(TIME)}
    times: list[float] = []
    # Inner events come first, since a narrow pulse is found from the corner at its top.
    for event in sorted(events, key=lambda event: (len(event.atoms(*kinds)), str(event))):
        if isinstance(event, sp.Heaviside):
            gaps = [event.args[0]]
        else:
            gaps = [a - b for a, b in combinations(event.args, 2)]
        for gap in gaps:
            for factor in sp.Mul.make_args(sp.factor_terms(gap.xreplace(values))):
                if factor.free_symbols == {TIME}:
                    times += _zeros(factor, end, times)
    return distinct(times, end)


def breaks_of(model: Model, end: float, *formulas: sp.Expr) -> list[float]:
    """The :func:`breaks` of a model's rates and of further formulas, whatever the controls do."""
    return breaks([*model.f, *formulas], parameter_values(model), end)


def distinct(times: Iterable[float], end: float) -> list[float]:
    """The times in (0, end), in order, without those that only rounding tells apart."""
    kept, least = [0.0], 4 * INSTANT * end
    for time in sorted(times):
        if kept[-1] + least < time < end - least:
            kept.append(float(time))
    return kept[1:]


def _zeros(gap: sp.Expr, end: float, known: list[float]) -> list[float]:
    """Where a formula in t alone changes sign, or comes to rest at 0."""
    if not gap.diff(TIME).has(TIME) and not gap.has(sp.Heaviside):
        return [float(-gap.subs(TIME, 0) / gap.diff(TIME))]
    function = numeric([TIME], gap)
    t = np.union1d(np.linspace(0, end, SAMPLES + 1), distinct(known, end))
    with np.errstate(all="ignore"):
        signs = np.sign(function(t))
        changes = np.flatnonzero(np.abs(np.diff(signs)) > 0)
        return [scipy.optimize.brentq(function, t[k], t[k + 1], xtol=1e-15 * end) for k in changes]


def only_switches(formulas: Iterable[sp.Expr]) -> bool:
    """Whether ``t`` appears nowhere but in switches."""
    return not any(
        formula.xreplace({s: sp.Dummy() for s in formula.atoms(sp.Heaviside)}).has(TIME)
        for formula in formulas
    )


def first_phase(model: Model) -> Model:
    """The model as it is just after t = 0, if ``t`` appears only in switches; else the model."""
    if model.autonomous or not only_switches(model.f):
        return model
    formulas = [*model.f, *model.definitions.values()]
    formulas += (model.structure.given_new_infections or {}).values()
    phase = {}
    for switch in set().union(*(formula.atoms(sp.Heaviside) for formula in formulas)):
        gap = switch.args[0].xreplace(model.values)
        # A switch at t = 0 itself takes the value that it has afterwards.
        side = gap.subs(TIME, 0) or gap.diff(TIME)
        phase[switch] = sp.Heaviside(side, switch.args[1])
    return replace(model, structure=model.structure.substituted(phase))


def phase_notes(model: Model) -> tuple[str, ...]:
    """What a result must say if it was found for the :func:`first_phase` of this model."""
    if model.autonomous or not only_switches(model.f):
        return ()
    return ("The rates switch in time. This is for the phase at t = 0, as if it lasted for ever.",)
