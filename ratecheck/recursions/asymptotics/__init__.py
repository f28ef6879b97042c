"""Deciding that a closed form in k is non-negative at every integer of a range, even an endless one.

`inequalities` cuts the range into segments. On each, `series` expands the closed form over the
`monomials`, with a rigorous remainder, so that whatever cancels exactly does so before any rounding.
"""
