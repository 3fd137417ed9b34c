"""Many runs: evaluation, sweeps, Table I, choosing t0, and checking procedures."""
