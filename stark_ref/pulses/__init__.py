"""Hydrogen in a field that changes in time.

`steps` solves the equation in plain doubles, and `proof/` bounds the error of whatever it returns.
`planning` and `runs` choose the basis, the angle and the steps: any choice gives a valid bound.
"""
