"""The quantities that statements speak of, and that a check measures or is told."""

import sympy

gamma = sympy.Symbol("gamma", positive=True)
"""The step on F = Σfᵢ."""
mu, L = sympy.symbols("mu L", positive=True)
"""F is mu-strongly convex and L-smooth."""
L_H = sympy.Symbol("L_H", nonnegative=True)
"""The sum of the Lipschitz constants of the components' Hessians."""
K = sympy.Symbol("K", integer=True, nonnegative=True)
"""The bound on the delays."""
V1 = sympy.Symbol("V1", nonnegative=True)
"""‖θ¹ − θ*‖²"""

certified_mu, certified_L, certified_L_H = sympy.symbols("mu_F L_F L_HF", nonnegative=True)
"""The constants that the problem is known to have. A user may declare weaker ones."""
m, filled, longest_delay = sympy.symbols("m filled tau_max", integer=True, nonnegative=True)
"""The components, how many of them start in the memory, and the order's longest delay."""

V = sympy.IndexedBase("V")
"""V[k] = ‖θᵏ − θ*‖²"""
e = sympy.IndexedBase("e")
"""e[k] = ‖gᵏ − ∇F(θᵏ)‖, the error of the gradient estimate."""
envelope = sympy.IndexedBase("Vbar")
"""The sequence that meets the theorem's recursion with equality."""
