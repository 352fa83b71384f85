"""The compartment model: equations with values."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike, NDArray

from epicore.display.typeset import aligned, latex
from epicore.errors import ModelError, located
from epicore.model.declarations import Declarations
from epicore.model.derived import Start, compartment, constant, in_order, worked_out
from epicore.model.flows import Flow
from epicore.model.frozen import FrozenDict
from epicore.model.structure import Structure, compiled
from epicore.reading.expressions import TIME, parse
from epicore.reading.limits import MAX_EXPONENT
from epicore.reading.names import look_up

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False)
class Model:
    r"""The system :math:`x' = f(t, x, u; p)` of states, controls and parameters.

    Build one with :meth:`from_flows` or :meth:`from_equations`. A model is immutable and can be
    pickled. Analysis holds each control at its resting value, which is 0 unless set.

    Examples
    --------
    >>> import epicore as ec
    >>> model = ec.Model.from_flows(
    ...     "S -> I : beta*S*I \n I -> R : gamma*I",
    ...     parameters={"beta": 0.5, "gamma": "1/4"},
    ...     infected=["I"],
    ... )
    >>> model.equations["I"]
    I*S*beta - I*gamma
    >>> model.with_parameters(beta=2).parameters
    {'beta': 2.0, 'gamma': 0.25}
    """

    structure: Structure
    values: Mapping[sp.Symbol, sp.Expr]
    """The exact value of each parameter and resting control, ready for ``xreplace``."""
    time_unit: str = ""
    """The unit of time for the labels of plots, such as "day"."""
    derived: Mapping[sp.Symbol, sp.Expr] = FrozenDict()
    """The formula of each value that is given by other parameters, and follows them."""

    def __post_init__(self) -> None:
        for exponent in self.structure.exponents:
            value = exponent.xreplace({s: sp.Float(v) for s, v in self.values.items()})
            if not value.is_real or abs(value) > MAX_EXPONENT:
                raise ModelError(
                    f"parameters: the exponent {exponent} is beyond the limit of {MAX_EXPONENT}. "
                    "Give it a smaller value.",
                    key=("parameters", min(map(str, exponent.free_symbols))),
                )
        for divisor in self.structure.divisors:
            if divisor.xreplace(self.values) == 0:
                raise ModelError(
                    f"parameters: a rate divides by {divisor}, which is 0. Give it another value.",
                    key=("parameters", min(map(str, divisor.free_symbols))),
                )

    @classmethod
    def from_flows(
        cls,
        flows: str,
        *,
        parameters: Mapping[str, float | str] | None = None,
        controls: Sequence[str] | Mapping[str, float | str] = (),
        infected: Sequence[str] = (),
        definitions: Mapping[str, str] | None = None,
        new_infections: Mapping[str, str] | None = None,
        time_unit: str = "",
    ) -> "Model":
        """The model in which each compartment changes by its inflows less its outflows.

        Parameters
        ----------
        flows
            One flow to a line: ``S -> I : rate``, with ``-> S : rate`` for a birth and
            ``S -> : rate`` for a death. Compartments keep the order in which they first appear.
        parameters
            Numbers, or text such as ``"1/7"`` or ``"R0*gamma"``. Decimals stay exact in symbolic
            work.
        controls
            Their names, or a mapping from name to resting value.
        infected
            The compartments that carry the infection.
        definitions
            Shorthand, such as ``{"N": "S + I + R"}``, expanded before any analysis.
        new_infections
            The rate of new infections into each infected compartment. By default these are the
            flows from an uninfected into an infected compartment.
        time_unit
            For the labels of plots, such as ``"day"``.
        """
        names = Declarations(parameters, controls, definitions)
        return cls._valued(names.from_flows(flows, infected, new_infections), names, time_unit)

    @classmethod
    def from_equations(
        cls,
        equations: Mapping[str, str] | str,
        *,
        parameters: Mapping[str, float | str] | None = None,
        controls: Sequence[str] | Mapping[str, float | str] = (),
        infected: Sequence[str] = (),
        definitions: Mapping[str, str] | None = None,
        new_infections: Mapping[str, str] | None = None,
        time_unit: str = "",
    ) -> "Model":
        """The model with these right-hand sides, as in ``{"S": "-beta*S*I", ...}``.

        They may also be one text with an equation to a line, such as ``dS/dt = -βSI``, as it was
        copied from Word, LaTeX or MATLAB.

        The keywords are those of :meth:`from_flows`. Flows are recovered by pairing each loss
        with the gains that share its factor in the states.
        """
        names = Declarations(parameters, controls, definitions)
        structure = names.from_equations(equations, infected, new_infections)
        return cls._valued(structure, names, time_unit)

    @classmethod
    def _valued(cls, structure: Structure, names: Declarations, time_unit: str) -> "Model":
        values, derived = names.values()
        return cls(structure, FrozenDict(values), time_unit, FrozenDict(derived))

    def with_parameters(self, /, **values: float | str) -> "Model":
        """A new model with these values of parameters and resting controls.

        A parameter that is given by others follows them, until it is given a number of its own.
        """
        structure, given = self.structure, {}
        known = (*structure.parameters, *structure.controls)
        for name, value in values.items():
            with located("parameters", name):
                symbol = sp.Symbol(look_up(name, known, "with_parameters", "parameter"))
                if symbol in given:
                    raise ModelError(f"with_parameters: {symbol} is given twice. Remove one.")
                place = f"parameter {name}"
                given[symbol] = constant(value, structure.meanings, structure.p, place)
        derived = {name: f for name, f in {**self.derived, **given}.items() if f.free_symbols}
        changed = worked_out(derived, {**self.values, **given}, "parameters")
        return replace(self, values=FrozenDict(changed), derived=FrozenDict(derived))

    def following(self, name: str) -> dict[sp.Symbol, sp.Expr]:
        """The derived parameters that change with this one, each as a formula in it."""
        links: dict[sp.Symbol, sp.Expr] = {}
        for symbol in in_order(self.derived, "parameters"):
            formula = self.derived[symbol].xreplace(links)
            if formula.has(sp.Symbol(name)) and symbol in self.structure.p:
                links[symbol] = formula
        return links

    def written_out(self, name: str) -> "Model":
        """The same model, with what is :meth:`following` this parameter put into the rates."""
        links = self.following(name)
        return replace(self, structure=self.structure.substituted(links)) if links else self

    @property
    def states(self) -> tuple[str, ...]:
        """The names of the compartments, in order."""
        return self.structure.states

    @property
    def infected(self) -> tuple[str, ...]:
        """The names of the infected compartments."""
        return self.structure.infected

    @cached_property
    def parameters(self) -> Mapping[str, float]:
        """The value of each parameter."""
        return FrozenDict({p.name: float(self.values[p]) for p in self.structure.p})

    @cached_property
    def controls(self) -> Mapping[str, float]:
        """The resting value of each control."""
        return FrozenDict({u.name: float(self.values[u]) for u in self.structure.u})

    @property
    def definitions(self) -> Mapping[str, sp.Expr]:
        """What each piece of shorthand stands for."""
        return self.structure.definitions

    @property
    def equations(self) -> Mapping[str, sp.Expr]:
        """The right-hand side for each compartment, with definitions expanded."""
        return self.structure.equations

    @property
    def flows(self) -> tuple[Flow, ...]:
        """The flows, each with its ``source``, ``target`` and ``rate``."""
        return self.structure.flows

    @property
    def new_infections(self) -> Mapping[str, sp.Expr]:
        """The rate of new infections into each infected compartment."""
        return self.structure.new_infections

    @property
    def x(self) -> tuple[sp.Symbol, ...]:
        """The states as SymPy symbols. Like all symbols here, they carry no assumptions."""
        return self.structure.x

    @property
    def f(self) -> sp.ImmutableMatrix:
        """The right-hand sides as a column."""
        return self.structure.f

    @property
    def jacobian(self) -> sp.ImmutableMatrix:
        r"""The symbolic Jacobian :math:`\partial f/\partial x`."""
        return self.structure.jacobian

    @property
    def autonomous(self) -> bool:
        """Whether the equations are free of ``t``."""
        return TIME not in self.f.free_symbols

    def parse(self, text: Any, *, place: str = "formula", extra: Iterable[str] = ()) -> sp.Expr:
        """Read a formula in the model's names and any ``extra`` ones, expanding definitions."""
        meanings = {name: sp.Symbol(name) for name in extra} | dict(self.structure.meanings)
        return parse(text, meanings, place=place, varying=(*self.x, *self.structure.u))

    def vector(self, state: Mapping[str, Any], *, place: str = "initial") -> NDArray[np.float64]:
        """Check that ``state`` has a value for each compartment, and put them in order."""
        return np.array(list(self.start(state, place=place).values()))

    def start(self, state: Mapping[str, Any], *, place: str = "initial") -> Start:
        """The size of each compartment, from a number or a formula in parameters and other sizes.

        The result remembers the formulas, so that it follows the values of any model it starts.
        """
        if not isinstance(state, Mapping):
            example = ", ".join(f'"{name}": ...' for name in self.states[:3])
            raise ModelError(f"{place}: give each compartment by name, as in {{{example}}}.")
        allowed = {*self.x, *self.structure.p}
        if isinstance(state, Start) and state.formulas:
            usable = all(formula.free_symbols <= allowed for formula in state.formulas.values())
            state = state.formulas if usable else state
        meanings = self.structure.start_meanings
        formulas: dict[sp.Symbol, sp.Expr] = {}
        for name, value in state.items():
            with located(place, str(name)):
                x = sp.Symbol(compartment(name, self.states, place))
                if x in formulas:
                    raise ModelError(f"{place}: {x} is given twice. Remove one.")
                formulas[x] = constant(value, meanings, allowed, f"{place} {name}")
        if missing := [x.name for x in self.x if x not in formulas]:
            raise ModelError(
                f"{place}: no value for {', '.join(missing)}. Give every compartment one, "
                "even if it is 0.",
                key=(place,),
            )
        derived = {x: formula for x, formula in formulas.items() if formula.free_symbols}
        exact = worked_out(derived, {**self.values, **formulas}, place)
        values = Start({x.name: float(exact[x]) for x in self.x})
        if derived:
            values.formulas = FrozenDict({x.name: formulas[x] for x in self.x})
        lowest = min(values, key=values.__getitem__)
        if self.infected and values[lowest] < -1e-8 * max(map(abs, values.values())):
            raise ModelError(
                f"{place} {lowest}: {values[lowest]:g} is negative. A compartment holds 0 or more.",
                key=(place, lowest),
            )
        return values

    def rhs(self, t: float, x: ArrayLike, u: ArrayLike | None = None) -> NDArray[np.float64]:
        """The value of :math:`f`, with the controls at rest unless ``u`` is given."""
        controls = np.array(list(self.controls.values()) if u is None else u, float)
        parameters = np.array(list(self.parameters.values()))
        function = compiled(self.structure)
        return np.array(function(np.float64(t), np.asarray(x, float), controls, parameters), float)

    def diagram(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the flow diagram."""
        from epicore.display.diagram import draw

        return draw(self.x, [(flow.source, flow.target, flow.written) for flow in self.flows], ax)

    def __repr__(self) -> str:
        controls = f"; controls {', '.join(self.controls)}" if self.controls else ""
        return f"Model({', '.join(self.states)}; {len(self.parameters)} parameters{controls})"

    def _repr_latex_(self) -> str:
        rows = [(latex(sp.Symbol(n)) + "'", side) for n, side in self.structure.written.items()]
        return aligned([*rows, *((sp.Symbol(n), side) for n, side in self.definitions.items())])


def parameter_values(model: Model) -> dict[sp.Symbol, sp.Expr]:
    """The substitution that gives each parameter its value, and leaves the controls as symbols."""
    return {p: model.values[p] for p in model.structure.p}


def require_model(model: object, place: str) -> None:
    """Refuse anything but a model. A study or a problem is the usual slip."""
    if not isinstance(model, Model):
        cure = "Pass its .model" if hasattr(model, "model") else "Build one with Model.from_flows"
        raise ModelError(f"{place}: it needs a Model, not a {type(model).__name__}. {cure}.")
