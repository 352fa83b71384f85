"""Compare an author's formula with the right one, and say in words how it departs from it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import sympy as sp

from epicore.algebra.budget import within
from epicore.algebra.equality import Equality, equal
from epicore.algebra.sampling import Scope
from epicore.display.typeset import plain
from epicore.model.model import Model, parameter_values


class Finding(NamedTuple):
    """The verdict on one formula. ``explain()`` gives its difference and a hint, and is slow."""

    verdict: Equality
    given: sp.Expr
    expected: sp.Expr
    explain: Callable[[], tuple[sp.Expr, str]]
    note: str = ""


def sampling_note(names: Sequence[str]) -> list[str]:
    """The sentence, if one is due, on the formulas that hold without proof."""
    listed = ", ".join(names)
    note = f"Compared at sample points, which is evidence and not proof: {listed}."
    return [note] if names else []


@dataclass(frozen=True)
class Comparer:
    """Comparison of formulas in which an author may write a parameter's value for its name."""

    model: Model
    scope: Scope

    def finding(self, given: sp.Expr, expected: sp.Expr, hint: str = "") -> Finding:
        """The verdict on ``given``. A ``hint`` replaces the one that would be sought."""
        verdict = self.agrees(given, expected)
        if verdict is Equality.UNDECIDED:
            hint = "it has a value at no point that was tried"

        def explain() -> tuple[sp.Expr, str]:
            return self._difference(given, expected), hint or self.hint(given, expected)

        return Finding(verdict, given, expected, explain)

    def hint(self, given: sp.Expr, expected: sp.Expr) -> str:
        """How a wrong formula departs from the right one, in words."""
        return within(2, self._hint, given, expected) or "a term differs"

    def agrees(self, given: sp.Expr, expected: sp.Expr) -> Equality:
        """Whether the formulas are equal as they stand, or with what parameters stand for."""
        verdict = equal(given, expected, self.scope)
        if not verdict and expected.has(*self.model.derived):
            written_out = sp.Tuple(given, expected).xreplace(self.model.derived)
            verdict = self.agrees(*written_out)
        valued = self._valued(expected, given)
        if verdict or valued == expected:
            return verdict
        # The float 1/7 is read as 0.14285714285714285, and an author may write either.
        return equal(given, valued, self.scope) or equal(
            given, self._valued(expected, given, _fraction), self.scope
        )

    def _valued(
        self, expected: sp.Expr, given: sp.Expr, form: Callable[[sp.Expr], sp.Expr] = sp.sympify
    ) -> sp.Expr:
        """``expected`` with values for the parameters that ``given`` does not name.

        Beside other named parameters, one that is 0 or 1 is more likely forgotten than replaced.
        """
        named = given.free_symbols & set(self.model.structure.p)
        values = {p: form(self.model.values[p]) for p in self.model.structure.p if p not in named}
        return expected.xreplace({p: v for p, v in values.items() if not (named and v in (0, 1))})

    def _difference(self, given: sp.Expr, expected: sp.Expr) -> sp.Expr:
        difference = _shortest(given - expected)
        # Where numbers stand for parameters, the term that differs is the one left with them.
        valued = _shortest(given - self._valued(expected, given))
        in_numbers = not given.has(*self.model.structure.p)
        if in_numbers or 2 * valued.count_ops() < difference.count_ops():
            return min(valued, difference, key=lambda d: (len(d.free_symbols), d.count_ops()))
        return difference

    def _hint(self, given: sp.Expr, expected: sp.Expr) -> str:
        if self.agrees(-given, expected):
            return "the sign is reversed"
        ratio = sp.cancel(given / expected) if expected != 0 and given != 0 else sp.nan
        if ratio.is_Rational:
            return f"it is {ratio} times what it should be"
        for wrong in sorted(given.free_symbols, key=str):
            for other in sorted(expected.free_symbols - given.free_symbols, key=str):
                if equal(given.xreplace({wrong: other}), expected, self.scope):
                    return f"{wrong} stands where {other} belongs"
        values = parameter_values(self.model)
        if equal(given.xreplace(values), expected.xreplace(values), self.scope):
            return "it holds only at the present values of the parameters"
        mine, theirs = (set(sp.Add.make_args(sp.expand(side))) - {0} for side in (given, expected))
        extra, missing = sp.Add(*(mine - theirs)), sp.Add(*(theirs - mine))
        if len(mine ^ theirs) > 4:
            return ""
        if extra == -missing:
            return f"the term {plain(extra)} has the wrong sign"
        if extra == 0:
            return f"the term {plain(missing)} is missing"
        if missing == 0:
            return f"the term {plain(extra)} does not belong"
        return f"{plain(extra)} should be {plain(missing)}"


def given_totals(model: Model) -> Iterator[tuple[sp.Symbol, sp.Expr, list[sp.Expr]]]:
    """The totals that an author may take as given, because N' depends on N and t alone.

    Each comes as its name, its sum of compartments, and the rates written with that name.
    """
    sums = {sp.Symbol(name): total for name, total in model.definitions.items()}
    if sp.Add(*model.x) not in sums.values():
        sums[sp.Symbol(" + ".join(model.states))] = sp.Add(*model.x)
    for N, total in sums.items():
        members = [x for x in model.x if total.has(x)]
        if len(members) < 2 or total != sp.Add(*members):
            continue
        rate = sp.Add(*(model.equations[x.name] for x in members))
        rate = sp.cancel(rate.xreplace({members[0]: N - sp.Add(*members[1:])}))
        if not rate.has(*model.x, *model.structure.u):
            kept = {
                sp.Symbol(k): meaning.subs(total, N) for k, meaning in model.definitions.items()
            }
            rates = [f.xreplace(kept).subs(total, N) for f in model.structure.written.values()]
            yield N, total, rates


def _fraction(value: sp.Expr) -> sp.Expr:
    """The short fraction of which a value is the rounding to a float, or else the value."""
    short = sp.Rational(Fraction(float(value)).limit_denominator(10**6))
    return short if abs(short - value) <= 1e-15 * abs(value) else value


def _shortest(difference: sp.Expr) -> sp.Expr:
    forms = [within(1, form, difference) for form in (sp.factor, sp.expand)]
    return min((form for form in (*forms, difference) if form is not None), key=sp.count_ops)
