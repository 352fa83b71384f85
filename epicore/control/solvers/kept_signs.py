"""Which states keep their sign, whatever the controls do."""

from itertools import compress

import numpy as np
from numpy.typing import NDArray

from epicore.algebra.positivity import never_negative
from epicore.control.solvers.compiled import System
from epicore.model.model import parameter_values

_SAMPLES = 256


def signs(system: System) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """The states that cannot turn negative, and those of them that do not stay at 0 either.

    A state cannot turn negative if it does not fall where it is 0. Without a floor for such states,
    IPOPT can find false solutions in which a compartment is negative. The rates are sampled over
    many scales, with other states often empty and controls often at their bounds. A state that
    fails may take either sign, so the others are then tried again.
    """
    random, shape = np.random.default_rng(0), (_SAMPLES, system.n)
    full = 10 ** random.uniform(-6, 6, shape)
    x = full * (random.random(shape) < np.linspace(0, 1.2, _SAMPLES)[:, None])
    signed = x * random.choice([-1, 1], shape)
    far = 10 ** random.uniform(-3, 9, (_SAMPLES, system.m))
    u = np.clip(far * random.choice([-1, 1], far.shape), system.low, system.high)
    t = np.linspace(0, system.problem.horizon, _SAMPLES)

    def rate_when_empty(i: np.intp, states: NDArray[np.float64]) -> NDArray[np.float64]:
        return system.at(t, np.where(np.arange(system.n) == i, 0, states), u).f[:, i]

    kept, before = system.x0 >= 0, np.zeros(system.n, bool)
    while (kept != before).any():
        before = kept.copy()
        for i in np.flatnonzero(kept):
            kept[i] = not (rate_when_empty(i, np.where(kept, x, signed)) < 0).any()
    positive = kept.copy()
    for i in np.flatnonzero(kept & (system.x0 == 0)):
        positive[i] = (rate_when_empty(i, full) > 0).all()
    return kept, positive


def poles(system: System) -> NDArray[np.bool_]:
    """The states that must stay positive, because a rate or the cost is not finite at 0."""
    x = np.where(np.eye(system.n + 1, system.n), 0, system.x0)  # the last row is the start itself
    point = system.at(
        np.zeros(len(x)), x, np.clip(np.full((len(x), 1), 0.5), system.low, system.high)
    )
    finite = np.isfinite(point.running + point.f.sum(axis=1))
    return (system.x0 > 0) & ~finite[:-1] & finite[-1]


def implied(system: System, kept: NDArray[np.bool_]) -> list[bool]:
    """Which constraints follow from the signs that the states keep, as ``S >= 0`` often does."""
    model = system.problem.model
    values = parameter_values(model)
    slacks = ((limit.rhs - limit.lhs).xreplace(values) for limit in system.problem.constraints)
    safe = set(compress(model.x, kept))
    return [slack.free_symbols <= safe and never_negative(slack) for slack in slacks]
