"""Pure mathematics on arrays: no randomness and no events.

A *loss* is a sample mean signed so that smaller is better, so each formula is written once for
both directions.
"""
