"""Objectives of the form F(θ) = Σᵢ fᵢ(θ) + (l2/2)‖θ‖²."""
