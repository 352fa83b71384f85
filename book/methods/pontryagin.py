# ---
# jupyter:
#   jupytext:
#     default_lexer: ipython3
#     formats: md:myst,py:percent
#     text_representation:
#       extension: .py
#       format_name: percent
#       format_version: '1.3'
#       jupytext_version: 1.19.8
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Pontryagin's principle
#
# :::{admonition} What you will learn
# :class: tip
# - How to state a control problem, and when it is sure to have a solution.
# - How to derive the costates, their end values and the control law, and what a costate means.
# - Why controls get clipped, jump between their bounds, or do neither.
# - Why a solution of these equations need not be the optimum.
# :::

# %%
import matplotlib.pyplot as plt
import sympy as sp

import epicore as ec

ec.lesson()
# To try your own values, go to the cell below that defines `clinic`.

# %% [markdown]
# ## A question of timing
#
# A hundred patients are waiting, and a clinic opens for ten days. It can cure up to six a day, but
# working fast is expensive: twice as many cures in a day cost four times as much. Every day that a patient spends ill is a
# cost too. How hard should the clinic work on each day?
#
# Write $I(t)$ for the number ill and $u(t)$ for the cures per day. We want to minimise
#
# $$
# \begin{gathered}
# J = \int_0^{10} \Big(I + \frac{u^2}{2}\Big)\,dt, \\
# I' = -u, \quad I(0) = 100, \quad 0 \le u \le 6.
# \end{gathered}
# $$ (eq-pontryagin-clinic)
#
# The unknown is a whole function, so we cannot simply set a derivative to zero. But simple reasoning
# already gives the main idea. A cure on day $t$ saves the $10 - t$ days of illness that remain, so early
# cures are worth more than late ones. If we knew what a cure was worth at every instant, we could
# decide each instant by itself. Pontryagin's principle computes that worth, for any model.
#
# :::{prf:definition} Optimal control problem
# :label: def-control-problem
# A control is *admissible* if it is measurable and $u(t)$ lies in a given set $U$ at all times. It
# determines the state through $x' = f(t, x, u)$, $x(0) = x_0$, and has the cost
#
# $$
# J(u) = \varphi(x(T)) + \int_0^T L(t, x, u)\,dt.
# $$
#
# Here $L$ is the *running cost* and $\varphi$ the *terminal cost*. An admissible $u^*$ is *optimal*
# if $J(u^*) \le J(u)$ for every admissible $u$.
# :::
#
# "Measurable" allows a control to jump. You lose little by reading it as "piecewise continuous".
#
# ## Is there a best control?
#
# There need not be. Take $x' = u$ with $x(0) = 0$, $\lvert u \rvert \le 1$ and
# $L = x^2 + (1 - u^2)^2$. A control that switches ever faster between $1$ and $-1$ keeps $x$ near $0$
# and brings $J$ as near to $0$ as we like. But $J = 0$ would need $x = 0$ and $x' = \pm 1$ at once.
# So no control is best. Under the hypotheses below, such fast switching gains nothing.
#
# :::{prf:theorem} Existence
# :label: thm-control-existence
# Suppose that:
#
# - **(E1)** $U$ is a closed, bounded box, $T$ is fixed and the end state is free;
# - **(E2)** $f$, $L$ and $\varphi$ are continuous, and so is $\partial f/\partial x$;
# - **(E3)** the solutions for all admissible controls exist on $[0, T]$ and stay in one closed,
#   bounded set, on which (E2) holds;
# - **(E4)** $f$ is affine in the control: $f = g(t, x) + G(t, x)\,u$;
# - **(E5)** $L$ is convex in $u$.
#
# Then an optimal control exists.
# :::
#
# The proof needs measure theory: see {cite:t}`fleming1975`, Chapter III. In outline, take controls
# whose costs approach the infimum. By (E1) to (E3), some of their states converge uniformly while
# the controls converge on average. By (E4) the limit of the states belongs to the averaged control,
# and by (E5) averaging does not raise the cost.
#
# For an epidemic model, (E3) is the only hypothesis that takes work, and an
# {doc}`invariant region <compartments>` that holds for every control supplies it. Many papers also
# check a bound $L \ge c_1 \lvert u \rvert^p - c_2$. That bound is needed for unbounded controls, and it always holds here.
#
# ## The principle
#
# Give each compartment a price $\lambda_i(t)$, called its *costate*. The *Hamiltonian*
#
# $$
# H(t, x, u, \lambda) = L(t, x, u) + \lambda \cdot f(t, x, u)
# $$ (eq-pontryagin-hamiltonian)
#
# is the cost that we pay now, plus the change that we make to the state, valued at those prices.
#
# :::{prf:theorem} Pontryagin's minimum principle
# :label: thm-pontryagin
# Suppose that:
#
# - **(P1)** $f$, $L$, $\varphi$ and their derivatives in $x$ are continuous;
# - **(P2)** $U$ is closed and bounded, $T$ is fixed, the end state is free and the path of the state
#   is not constrained.
#
# Let $u^*$ be optimal, with the state $x^*$. Let $\lambda$ solve the *costate equations* and the
# *transversality conditions*
#
# $$
# \begin{aligned}
# \lambda_i' &= -\frac{\partial H}{\partial x_i}(t, x^*, u^*, \lambda), \\
# \lambda_i(T) &= \frac{\partial \varphi}{\partial x_i}(x^*(T)).
# \end{aligned}
# $$ (eq-pontryagin-costates)
#
# Then at almost every time, $u^*(t)$ minimises $H(t, x^*(t), v, \lambda(t))$ over all $v$ in $U$.
# :::
#
# The proof uses one identity, which we shall need again later.
#
# :::{prf:lemma} The difference of two costs
# :label: lem-cost-difference
# Let $u$ and $u^*$ be admissible, with states $x$ and $x^*$, and put $\xi = x - x^*$. For any
# Lipschitz function $\lambda(t)$ (one whose slope is bounded),
#
# $$
# \begin{aligned}
# &J(u) - J(u^*) \\
# &= \int_0^T \big[H(t, x, u, \lambda) \\
# &\qquad - H(t, x^*, u^*, \lambda) + \lambda' \cdot \xi\big]\,dt \\
# &\quad + \big[\varphi(x(T)) - \varphi(x^*(T)) \\
# &\qquad - \lambda(T) \cdot \xi(T)\big].
# \end{aligned}
# $$ (eq-pontryagin-difference)
# :::
#
# :::{prf:proof}
# Along any solution, $L = H - \lambda \cdot x'$. Subtract the two costs, and integrate
# $-\lambda \cdot \xi'$ by parts, with $\xi(0) = 0$.
# :::
#
# :::{prf:proof}
# We now prove the principle, for a piecewise continuous $u^*$; {cite:t}`pontryagin1962` treat
# measurable controls. Choose $v$ in $U$ and a time $\tau < T$ at which $u^*$ is continuous. Let $u$
# equal $v$ on the short interval $[\tau, \tau + \varepsilon]$, and $u^*$ elsewhere.
#
# Write $O(\varepsilon)$ for what is at most a constant times $\varepsilon$, and $o(\varepsilon)$ for what
# tends to $0$ even after division by $\varepsilon$. On the short interval $\xi$ grows to $O(\varepsilon)$.
# It stays $O(\varepsilon)$ afterwards, because two solutions of one equation separate at most exponentially (Grönwall's inequality).
# Now read {eq}`eq-pontryagin-difference` with the $\lambda$ of
# {eq}`eq-pontryagin-costates`. Where $u = u^*$, the first bracket is the change in $H$ less its
# linear part $\partial H/\partial x \cdot \xi$, so it is $o(\varepsilon)$. The second bracket is
# $o(\varepsilon)$ for the same reason. Only the short interval is left:
#
# $$
# \begin{aligned}
# J(u) - J(u^*) ={}& \varepsilon\, H(\tau, x^*, v, \lambda) \\
# &- \varepsilon\, H(\tau, x^*, u^*, \lambda) + o(\varepsilon).
# \end{aligned}
# $$
#
# The left side is not negative, because $u^*$ is optimal. Divide by $\varepsilon$, and let $\varepsilon$ tend to $0$.
# This shows that $H$ is no smaller at $v$ than at $u^*$.
# :::
#
# The costate equations are just what makes the first-order terms in $\xi$ cancel. The same
# cancellation shows that, to first order, **$\lambda_i(t)$ is the extra cost, from $t$ to the end, of one more person
# in compartment $i$.** At $t = T$ only the terminal cost is left to pay, which is the transversality
# condition. So $\lambda_i(T) = 0$ is the rule only when no terminal cost depends on $x_i$.
#
# Two variations are common. To *maximise* $J$, keep the same $H$ and the same costates, and maximise
# $H$. If $x_i(T)$ is *prescribed*, that condition takes the place of the one on $\lambda_i(T)$, and
# the theorem needs a further multiplier on $L$ and a harder proof {cite:p}`liberzon2012`.
#
# In the package, each part of the principle is one line.
#
# ```{literalinclude} ../../epicore/core/pontryagin.py
# :pyobject: hamiltonian
# ```
#
# ```{literalinclude} ../../epicore/core/pontryagin.py
# :pyobject: costate_equations
# ```
#
# ```{literalinclude} ../../epicore/core/pontryagin.py
# :pyobject: transversality
# ```
#
# For the clinic, which has no terminal cost, these functions give the following conditions.

# %%
from epicore.core.pontryagin import costate_equations, hamiltonian, transversality

I, u, lam = sp.symbols("I u lambda")
H = hamiltonian(I + u**2 / 2, rates=[-u], costates=[lam])
(slope,), (end,) = costate_equations(H, [I]), transversality(sp.Integer(0), [I])
ec.show({"H": H, r"\lambda'": slope, r"\lambda(10)": end})

# %% [markdown]
# ## Clipping
#
# In all five theses the cost contains the square of each control. Minimising $H$ is then school algebra.
#
# :::{prf:theorem} The clipped law
# :label: thm-clipped-law
# In addition to (P1) and (P2), suppose that:
#
# - **(C1)** $U$ is the box $a_j \le u_j \le b_j$;
# - **(C2)** $H = H_0 + \sum_j \big(\tfrac12 B_j u_j^2 + s_j u_j\big)$, where each $B_j$ is a positive
#   constant, and neither $H_0$ nor any $s_j(t, x, \lambda)$ depends on $u$.
#
# Then at almost every time an optimal control equals the continuous function
#
# $$
# u_j^* = \min\Big(b_j,\ \max\Big(a_j,\ -\frac{s_j}{B_j}\Big)\Big).
# $$ (eq-pontryagin-clip)
# :::
#
# :::{prf:proof}
# Each $u_j$ has its own term and its own interval, so we may choose them one at a time. The term is
# a parabola that falls until $u_j = -s_j/B_j$ and rises afterwards. Its least value on $[a_j, b_j]$
# is at that vertex if the vertex is inside, and otherwise at the nearer end. The law is continuous
# in time because $s_j$, $x^*$ and $\lambda$ are.
# :::
#
# Setting $\partial H/\partial u_j = 0$ finds the vertex; the bounds do the rest. A cost written as
# $A u_j^2$, with no half, has $B_j = 2A$. Notice that the
# *upper* bound goes with $\min$. If $H$ contains a product such as $u_1 u_2$, (C2) fails, and clipping
# the controls one by one can give the wrong answer.
#
# The package finds the vertex and clips it with these two functions.
#
# ```{literalinclude} ../../epicore/core/pontryagin.py
# :pyobject: stationary_control
# ```
#
# ```{literalinclude} ../../epicore/core/pontryagin.py
# :pyobject: clip
# ```

# %%
from epicore.core.pontryagin import clip, stationary_control

vertex = stationary_control(H.diff(u), u)
ec.show({"u^*": clip(vertex, sp.Integer(0), sp.Integer(6))})

# %% [markdown]
# We can now solve the clinic's problem completely.
#
# :::{prf:example} The clinic
# :label: exm-pontryagin-clinic
# For {eq}`eq-pontryagin-clinic`, $f = -u$ is affine, $L$ is convex and $40 \le I \le 100$, so an
# optimum exists. Then:
#
# 1. The Hamiltonian is $H = I + u^2/2 - \lambda u$.
# 2. The costate obeys $\lambda' = -\partial H/\partial I = -1$ with $\lambda(10) = 0$. So
#    $\lambda = 10 - t$: the days of illness that remain, as we reasoned at the start.
# 3. The vertex is at $u = \lambda$, so $u^* = \min(6,\ 10 - t)$.
#
# The clinic works at full capacity for four days, and then slows down steadily. Doing nothing costs $1000$, and each
# instant's work saves $\lambda u - u^2/2$. With $\lambda$ as the variable of integration,
#
# $$
# \begin{aligned}
# J &= 1000 - \int_6^{10} (6\lambda - 18)\,d\lambda \\
# &\quad - \int_0^6 \frac{\lambda^2}{2}\,d\lambda \\
# &= 1000 - 120 - 36 = 844.
# \end{aligned}
# $$
# :::
#
# {py:func}`epicore.pontryagin` takes the same steps, with $t_f$ for the final time, and
# {py:func}`epicore.solve` finds the numbers.

# %%
clinic = ec.ControlProblem(
    ec.Model.from_equations({"I": "-u"}, controls=["u"], time_unit="day"),
    initial={"I": 100},
    horizon=10,
    running_cost="I + u^2/2",
    bounds={"u": (0, 6)},
)
# To try your own values, remove the # below and run all the cells again.
# clinic = clinic.replace(bounds={"u": (0, 4)})
ec.pontryagin(clinic)

# %% [markdown]
# Suppose also that each patient who is still ill at the end costs two more days: $\varphi = 2I$. Only
# the end value changes. Now $\lambda(10) = 2$, so $\lambda = 12 - t$ and $u^* = \min(6,\ 12 - t)$.

# %%
plain = ec.solve(clinic)
lasting = ec.solve(clinic.replace(terminal_cost="2*I"))
print(
    f"J = {plain.cost:.2f}; with the terminal cost, u(10) = {lasting['u'][-1]:.2f}"
)

# %% tags=["hide-input"] mystnb={"figure": {"name": "fig-pontryagin-clip", "caption": "The optimal number of cures per day equals the price of a patient, cut off at the clinic's capacity.\nWith a terminal cost the price does not fall to zero, and nor does the work.\n"}, "image": {"alt": "Two panels. In each a dashed costate falls in a straight line, and the control\nstays at six until it meets that line and then follows it: down to zero on the\nleft, and down to two on the right.\n"}}
fig, axes = plt.subplots(1, 2, sharey=True, figsize=(6, 2.9))
titles = ["No terminal cost", "Terminal cost $2I$"]
for ax, run, title in zip(axes, [plain, lasting], titles, strict=True):
    run.plot("u", ax=ax, linewidth=3)
    run.plot("lambda_I", ax=ax, linestyle="--")
    ax.set(title=title, ylabel="")
axes[0].set_ylabel(r"$u$ (per day), $\lambda_I$ (days)")
plt.show()

# %% [markdown]
# ## Bang-bang controls and singular arcs
#
# The square is a modelling choice. If every cure has the same price, $H$ is linear in the control,
# $H = H_0 + \sigma u$, and there is no vertex. The sign of the *switching function*
# $\sigma = \partial H/\partial u$ decides:
#
# $$
# u^* = \begin{cases}
# b & \text{where } \sigma < 0, \\
# a & \text{where } \sigma > 0.
# \end{cases}
# $$
#
# If $\sigma$ vanishes only at isolated times, the control jumps between its bounds and is called
# *bang-bang*. With $L = I + 4u$ in the clinic, $\sigma = 4 - \lambda = t - 6$. The clinic works at
# full capacity until day 6. After that a cure saves less than it costs, so the clinic closes.
#
# If $\sigma$ vanishes on a whole interval, a *singular arc*, every $u$ minimises $H$ there. To find
# the control, differentiate $\sigma = 0$ in time until $u$ appears. Suppose that two new patients
# arrive each day, that cures are free, and that we want a ward of 80 beds to be exactly full:
#
# $$
# \begin{gathered}
# I' = 2 - u, \qquad L = \tfrac12 (I - 80)^2, \\
# \sigma = -\lambda.
# \end{gathered}
# $$
#
# On a singular arc $\sigma' = I - 80 = 0$, and $\sigma'' = 2 - u = 0$. So the clinic works at full
# capacity until $I$ reaches 80, on day 5. After that it cures just as many as arrive, so $u = 2$.

# %%
bang = ec.solve(clinic.replace(running_cost="I + 4*u"))
arrivals = ec.Model.from_equations({"I": "2 - u"}, controls=["u"], time_unit="day")
singular = ec.solve(clinic.replace(model=arrivals, running_cost="(I - 80)^2/2"))
print("bang-bang, days 3 and 8:", bang.sample([3, 8])["u"].round(1))
print("singular,  days 3 and 8:", singular.sample([3, 8])["u"].round(1))

# %% tags=["hide-input"] mystnb={"figure": {"name": "fig-pontryagin-switch", "caption": "Computed controls, with their switching functions. On the left $\\sigma$ crosses\nzero and $u$ jumps to the other bound. On the right $\\sigma$ arrives at zero and\nstays there, and $u$ takes a value between its bounds.\n"}, "image": {"alt": "On the left the control drops from six to zero on day six, where the switching\nfunction crosses zero. On the right it drops from six to two on day five, after\nwhich the switching function is zero.\n"}}
fig, axes = plt.subplots(2, 2, sharex=True, sharey="row", figsize=(6, 3.8))
cases = {"Bang-bang": (bang, 4), "Singular arc": (singular, 0)}
for (top, bottom), title in zip(axes.T, cases, strict=True):
    run, price = cases[title]
    top.plot(run.t, run["u"], color="C6")
    bottom.axhline(0, color="0.4", linewidth=0.8)
    bottom.plot(run.t, price - run["lambda_I"], color="C1")
    top.set_title(title)
    bottom.set(xlabel="Time (days)", ylim=(-10, 5))  # near zero, where it matters
axes[0, 0].set_ylabel("$u$ (per day)")
axes[1, 0].set_ylabel(r"$\sigma$")
plt.show()

# %% [markdown]
# So the smooth shape of the controls in most theses comes from the square in the cost, as much as from
# the disease.
#
# (sec-necessary-sufficient)=
# ## Necessary is not sufficient
#
# A control that satisfies the principle is called an *extremal*. Every optimum is an extremal, just
# as every interior minimum of a smooth function has zero slope. And just as a point of zero slope need not
# be a minimum, an extremal need not be optimal.
#
# :::{prf:example} Three extremals
# :label: exm-pontryagin-extremals
# With $x' = u$, $x(0) = \tfrac14$ and $\lvert u \rvert \le 1$, minimise
#
# $$
# J = -x(1)^2 + \int_0^1 \frac{u^2}{2}\,dt.
# $$
#
# Here $H = u^2/2 + \lambda u$, so $\lambda$ is the constant $-2x(1)$, and $u$ is the constant
# $2x(1) = \tfrac12 + 2u$, clipped to $[-1, 1]$. Three values satisfy this: $u = -1$, $-\tfrac12$ and
# $1$. They cost $-\tfrac1{16}$, $\tfrac1{16}$ and $-\tfrac{17}{16}$. Only the last is optimal.
# :::

# %%
hill = ec.ControlProblem(
    ec.Model.from_equations({"x": "u"}, controls=["u"]),
    initial={"x": 0.25},
    horizon=1,
    running_cost="u^2/2",
    terminal_cost="-x^2",
    bounds={"u": (-1, 1)},
)
print(f"from the guess u = -1: J = {ec.solve(hill, start=-1).cost:.4f}")
print(f"from several guesses:  J = {ec.solve(hill).cost:.4f}")

# %% [markdown]
# The first run converged, satisfies every condition of the principle, and is wrong. This also
# happens in an epidemic model: the {doc}`tuberculosis chapter <../tuberculosis/index>` has a case, for the start and
# horizon that we assume there. With convexity it cannot happen.
#
# :::{prf:theorem} Sufficiency
# :label: thm-sufficiency
# Assume (P1) and (P2), and let $u^*$ be an extremal with the costate $\lambda$. Let $D$ be an open
# convex set that contains every admissible trajectory. Suppose that on $D$:
#
# - **(S1)** $\varphi$ is convex;
# - **(S2)** at each time, $\hat H(x) = \min_{v \in U} H(t, x, v, \lambda(t))$ is convex in $x$.
#
# Then $u^*$ is optimal. In particular, (S2) holds if $U$ is convex and $H$ is convex in $x$ and $u$ jointly.
# :::
#
# :::{prf:proof}
# We show that neither bracket in {eq}`eq-pontryagin-difference` is negative. The second is not negative,
# because a convex $\varphi$ lies above its tangent plane.
#
# For the first, the convex $\hat H$ lies above some plane that touches it at $x^*$. The smooth
# function $H(t, \cdot, u^*, \lambda)$ lies above $\hat H$ and equals it at $x^*$, so that plane is its
# tangent plane, and has the slope $\partial H/\partial x = -\lambda'$. Hence
#
# $$
# \begin{aligned}
# H(t, x, u, \lambda) &\ge \hat H(x) \\
# &\ge H(t, x^*, u^*, \lambda) - \lambda' \cdot \xi.
# \end{aligned}
# $$
#
# Lastly, minimising a jointly convex function over a convex set of $u$ leaves a convex function of $x$.
# :::
#
# The theorem is Arrow's, and its last sentence is Mangasarian's {cite:p}`kamien1971`. It covers all
# the versions of the clinic. In the example with three extremals, (S1) fails.
#
# It seldom covers an epidemic. Infection puts $\beta(\lambda_I - \lambda_S)\,SI$ into $H$, and $SI$ is
# neither convex nor concave. What we can say is weaker: if an optimum exists, it is the cheapest extremal. So we
# search from several starts and by two methods, and call the result *the best control found*. The
# {doc}`next lesson <numerics>` shows how.
#
# ## Exercises
#
# ::::{exercise} Vaccination · pencil · moderate
# :label: ex-pontryagin-vaccination
#
# Vaccination moves people from $S$ to $R$:
#
# $$
# \begin{aligned}
# S' &= -\beta SI - uS, \\
# I' &= \beta SI - \gamma I, \\
# R' &= \gamma I + uS.
# \end{aligned}
# $$
#
# The running cost is $I + Bu^2/2$, and there is no terminal cost. Find $\lambda_S'$, $\lambda_I'$ and
# the control law before clipping. Then show that $\lambda_R = 0$, and say why in words.
#
# :::{admonition} Hint
# :class: hint dropdown
# A flow from $X$ to $Y$ adds its rate times $\lambda_Y - \lambda_X$ to $H$.
# :::
# ::::

# %%
# Give formulas as text, such as "beta*I*(lambda_S - lambda_R)". Keep lambda_R in.
answer = None  # {"S": "...", "I": "...", "u": "..."}

# %% tags=["hide-input"]
sir = ec.Model.from_flows(
    "S -> I : beta*S*I \n I -> R : gamma*I \n S -> R : u*S",
    parameters={"beta": 0.0005, "gamma": 0.2, "B": 2000},
    controls=["u"],
    infected=["I"],
)
campaign = ec.ControlProblem(
    sir,
    initial={"S": 990, "I": 10, "R": 0},
    horizon=40,
    running_cost="I + B*u^2/2",
    bounds={"u": (0, 0.1)},
)
derived = ec.pontryagin(campaign)
expected = {name: derived.costates[name] for name in "SI"}
expected["u"] = derived.stationary["u"]
_ = ec.check_answer(answer, expected, model=sir)

# %% [markdown]
# ```{solution-start} ex-pontryagin-vaccination
# :class: dropdown
# ```
#
# Taking the flows one at a time,
#
# $$
# \begin{aligned}
# H ={}& I + \tfrac12 Bu^2 + \beta SI(\lambda_I - \lambda_S) \\
# &+ \gamma I(\lambda_R - \lambda_I) + uS(\lambda_R - \lambda_S).
# \end{aligned}
# $$
#
# Differentiate in $S$ and in $I$ and change the signs; then find the vertex in $u$.

# %%
answer = {
    "S": "beta*I*(lambda_S - lambda_I) + u*(lambda_S - lambda_R)",
    "I": "-1 + beta*S*(lambda_S - lambda_I) + gamma*(lambda_I - lambda_R)",
    "u": "S*(lambda_S - lambda_R)/B",
}
assert ec.check_answer(answer, expected, model=sir), (
    "The solution gives the expected answer."
)

# %% [markdown]
# $H$ does not contain $R$, so $\lambda_R' = 0$, and $\lambda_R(T) = 0$. A recovered person costs nothing
# and infects nobody. The law reads: vaccinate in proportion to the number who can be moved, times
# the price of where they are less the price of where they go.
#
# ```{solution-end}
# ```
#
# ::::{exercise} The clinic that should not open · find the slip · easy
# :label: ex-pontryagin-sign
#
# A student solves {eq}`eq-pontryagin-clinic` with $\lambda' = \partial H/\partial I$, $\lambda(10) = 0$
# and $u = \min(6, \max(0, \lambda))$. What does that control cost? Which check, needing no algebra,
# shows that something is wrong?
#
# :::{admonition} Hint
# :class: hint dropdown
# Find the student's $\lambda(t)$, and ask what it says about the price of a patient.
# :::
# ::::

# %%
cost = None  # your answer

# %% tags=["hide-input"]
slipped = clinic.evaluate({"u": "min(6, max(0, t - 10))"}).cost
_ = ec.check_answer(
    cost, slipped, mistakes={"That is the cost of the true optimum.": plain.cost}
)

# %% [markdown]
# ```{solution-start} ex-pontryagin-sign
# :class: dropdown
# ```
#
# The minus sign of {eq}`eq-pontryagin-costates` is missing. The student gets $\lambda = t - 10$, which
# is negative, so the clip gives $u = 0$ and $J = 1000$. A negative price says that illness is a
# benefit. Also, every constant $u$ from 1 to 6 costs less, and no control can cost less than a true optimum.

# %%
assert ec.check_answer(1000, slipped), "The solution gives the expected answer."
print(f"u = 3 throughout costs {clinic.evaluate({'u': 3}).cost:.0f}")

# %% [markdown]
# ```{solution-end}
# ```
#
# ::::{exercise} The price of one case · computing · moderate
# :label: ex-pontryagin-price
#
# The problem `campaign` is that of {ref}`ex-pontryagin-vaccination` with $\beta = 0.0005$, $\gamma = 0.2$,
# $B = 2000$, $0 \le u \le 0.1$, the start $(990, 10, 0)$ and 40 days. Without looking at
# a costate, find how much the optimal cost rises for each extra person ill on day 0. Compare it with
# $\lambda_I(0)$, and with the mean length of one illness, $1/\gamma = 5$ days.
#
# :::{admonition} Hint
# :class: hint dropdown
# Solve `campaign.replace(initial={"S": 990, "I": 10.1, "R": 0})`, and again with 9.9.
# :::
# ::::

# %%
price = None  # your answer

# %% tags=["hide-input"]
costate = ec.solve(campaign)["lambda_I"][0]
_ = ec.check_answer(price, costate, rtol=0.01)

# %% [markdown]
# ```{solution-start} ex-pontryagin-price
# :class: dropdown
# ```

# %%
less, more = (
    ec.solve(campaign.replace(initial={"S": 990, "I": ill, "R": 0})).cost
    for ill in (9.9, 10.1)
)
price = (more - less) / 0.2
assert ec.check_answer(price, costate, rtol=0.01), (
    "The solution gives the expected answer."
)

# %% tags=["remove-cell"]
ec.glue(price=f"{price:.1f}", costate=f"{costate:.1f}")

# %% [markdown]
# The difference quotient is {{price}}, and $\lambda_I(0) = {{costate}}$. That is far more than five
# days, because the costate counts everyone whom this case goes on to infect.
#
# ```{solution-end}
# ```
#
# ## What you have learnt
#
# - An optimum exists if the controls and states are bounded, $f$ is affine in $u$ and $L$ is convex in $u$.
# - A costate is a price. It runs backwards from $\lambda(T) = \nabla\varphi$ by
#   $\lambda' = -\partial H/\partial x$, and the optimal control minimises $H$ at each instant.
# - A quadratic cost gives a continuous, clipped law. A linear cost gives jumps, and perhaps singular arcs.
# - The principle finds candidates. Without convexity, compare them before you call one optimal.
#
# The equations of an epidemic cannot be solved by hand, so we go on to {doc}`numerics`.
