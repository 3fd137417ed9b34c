"""Check the assumptions of the guarantees: independent and roughly normal replications."""

from collections import Counter
from collections.abc import Iterator
from typing import TypeAlias

import numpy as np

from rstutor._arrays import Floats
from rstutor._text import listing
from rstutor.formulas import randomness_tests
from rstutor.tables.inference.cell_patterns import ends_in_summary
from rstutor.tables.reading import Reading

Systems: TypeAlias = dict[str, list[float]]

#: A pattern is reported if its p-value, over all the systems together, is below this level.
_SIGNIFICANCE = 0.005
#: With fewer replications than this, order and correlation cannot be tested.
_MIN_REPLICATIONS = 6


_NOT_CHECKED = (
    "The data are summary statistics, so they could not be checked for copies, drift or common "
    "random numbers. A saved log or web page shows artificial values with the same mean and "
    "variance."
)
_PAIRED_IN_ORDER = (
    "The seeds do not show which replications share random numbers, so the replications were "
    "paired in order."
)


def is_violation(warning: str) -> bool:
    """Return whether one of the warnings below puts the guarantees in doubt."""
    return warning not in (_NOT_CHECKED, _PAIRED_IN_ORDER)


def warnings_on(reading: Reading, crn: bool) -> list[str]:
    """Return a warning for each assumption that the data appear to violate."""
    if crn not in reading.checked:
        reading.checked[crn] = _warnings_on(reading, crn)
    return list(reading.checked[crn])


def _warnings_on(reading: Reading, crn: bool) -> list[str]:
    if reading.is_summary:
        return [*reading.warnings, _NOT_CHECKED]
    systems = reading.systems
    checks = [_repeated_seeds(reading), _copies(systems), _zeros(systems), _summary_rows(systems)]
    checks += [_zeros_and_ones(systems), _run_order(systems), _common_random_numbers(reading, crn)]
    return [*reading.warnings, *(warning for check in checks for warning in check)]


def _repeated_seeds(reading: Reading) -> Iterator[str]:
    names = [name for name, seeds in reading.seeds.items() if len(set(seeds)) < len(seeds)]
    if names:
        yield (
            f"A seed is repeated within {_list_systems(names)}, but the results differ. Check that "
            "each replication had its own random numbers, and that no other factor varied."
        )


def _copies(systems: Systems) -> Iterator[str]:
    tied = {name: values for name, values in systems.items() if len(set(values)) < len(values)}
    times = {m for values in systems.values() for m in Counter(values).values()}
    distinct = [len(set(values)) for values in systems.values()]
    if len(tied) == len(systems) and max(distinct) == 1:
        yield (
            "Within each system, all replications have the same value. Unless the model is "
            "deterministic, they all ran on one seed, and the result below is not reliable."
        )
        return
    names = [
        name
        for name, values in tied.items()
        if randomness_tests.repeated_stretch_p_value(values) < _SIGNIFICANCE / len(systems)
    ]
    all_equally_frequent = len(times) == 1 and tied and min(distinct) > 2 and sum(distinct) >= 8
    if all_equally_frequent or _has_a_copied_row(systems):
        names = list(systems)
    if names:
        yield (
            f"Some replications of {_list_systems(names)} look like copies of earlier ones. Copies "
            "add no information, and make the result look more certain than it is. Delete them, "
            "and check that each replication has its own seed."
        )


def _has_a_copied_row(systems: Systems) -> bool:
    """Return whether a whole row is repeated, in systems that have no other repeated values."""
    rows = list(zip(*systems.values()))
    repeated = [row for row, n in Counter(rows).items() if n > 1]
    if not repeated:
        return False
    columns = [c for c in zip(*rows) if len(set(c)) == len(set(rows))]
    # Systems whose values have the same order are not independent evidence, so they count once.
    orders = {np.argsort(column).tobytes(): column for column in columns}
    probability = np.prod([randomness_tests.tie_probability(column) for column in orders.values()])
    # A value at a bound, such as 0, can repeat without being a copy.
    bounds = [{min(column), max(column)} for column in zip(*rows)]
    inside = any(x not in ends for row in repeated for x, ends in zip(row, bounds))
    return bool(inside and len(rows) ** 2 / 2 * probability < 1.2 * _SIGNIFICANCE)


def _zeros(systems: Systems) -> Iterator[str]:
    """Warn of zeros at the start or end of systems whose other values are far from zero."""
    inner = {
        name: np.trim_zeros(np.array(values)) for name, values in systems.items() if 0 in values
    }
    if not inner or any((values == 0).any() for values in inner.values()):
        return
    others = [inner.get(name, np.array(values)) for name, values in systems.items()]
    others = [values for values in others if len(values) > 3]
    if others and all(map(_is_far_from_zero, others)):
        yield (
            f"The values of {_list_systems(list(inner))} start or end with zeros, and all other "
            "values are far from zero. If the zeros are unused entries of an array, delete them. "
            "To leave out a whole column of zeros, use ignore= (--ignore)."
        )


def _is_far_from_zero(values: Floats) -> bool:
    is_a_small_count = abs(values.mean()) < 10 and not (values % 1).any()
    return bool(abs(values.mean()) > 3 * values.std(ddof=1)) and not is_a_small_count


def _summary_rows(systems: Systems) -> Iterator[str]:
    if ends_in_summary(list(systems.values())):
        yield (
            "Each system's last value was read as a replication, but it equals the mean or sum of "
            "the values before it. If it is a summary, delete it."
        )


def _zeros_and_ones(systems: Systems) -> Iterator[str]:
    if {value for values in systems.values() for value in values} == {0, 1}:
        yield (
            "Every output is 0 or 1, which is far from normal, and a rare outcome can give a "
            "sample variance of zero. Use batch means, with batches large enough that the rarer "
            "outcome is expected about five times in each. In Python, see rs.BatchedProblem and "
            "rs.SobelHuyett."
        )


def _run_order(systems: Systems) -> Iterator[str]:
    """Warn if the values drift with the order of the runs, or else if they are autocorrelated."""
    scores = {
        name: randomness_tests.rank_scores(v) for name, v in systems.items() if _can_use_ranks(v)
    }
    # A fault that all systems share is easiest to detect by testing them together.
    series: dict[tuple[str, ...], Floats] = {(name,): row[None] for name, row in scores.items()}
    together = _rank_matrix({name: systems[name] for name in scores})
    if len(together) > 1:
        series[tuple(scores)] = together
    tests = {
        randomness_tests.drift_p_value: "drift up or down with the order of the runs",
        randomness_tests.autocorrelation_p_value: "are autocorrelated, each resembling the last",
    }
    for p_value, finding in tests.items():
        found: list[str] = []
        for names, rows in series.items():
            # Half of the significance level is for the joint test. The single tests share the rest.
            level = _SIGNIFICANCE / (2 if len(names) > 1 else 2 * len(scores))
            if p_value(rows) < level:
                found += names
        if found:
            yield (
                f"The values of {_list_systems(list(dict.fromkeys(found)))} {finding}, so they are "
                "not independent. Look for a warm-up period, for state that carries over between "
                "runs, or for rows that were sorted."
            )
            return


def _common_random_numbers(reading: Reading, crn: bool) -> Iterator[str]:
    """Warn if the data do not agree with what `crn` says about common random numbers."""
    if crn:
        if reading.seeds and not reading.shared_seeds():
            yield _PAIRED_IN_ORDER
        return
    remedy = (
        "Add crn=True (--crn) to use paired comparisons, which are valid for such data and usually "
        "more precise."
    )
    if len(reading.shared_seeds()) > 1:
        yield f"The systems share seeds, so they are not independent. {remedy}"
        return
    scores = _rank_matrix({name: v for name, v in reading.systems.items() if _can_use_ranks(v)})
    if len(scores) > 1:
        r, p_value = randomness_tests.mean_correlation(scores)
        if r > 0.3 and p_value < _SIGNIFICANCE:
            yield (
                f"The systems rise and fall together, replication by replication (mean rank "
                f"correlation {r:.2f}), as under common random numbers. {remedy}"
            )


def _can_use_ranks(values: list[float]) -> bool:
    """Return whether a rank test applies. It does not if most of the values are equal."""
    return len(values) >= _MIN_REPLICATIONS and 2 * max(Counter(values).values()) <= len(values)


def _rank_matrix(systems: Systems) -> Floats:
    """Return one row of rank scores per system, for the first n replications.

    Here n is the median number of replications. A system is left out if it has fewer, or if its
    first n values are all equal.
    """
    n = sorted(map(len, systems.values()))[(len(systems) - 1) // 2] if systems else 0
    return np.array(
        [
            randomness_tests.rank_scores(v[:n])
            for v in systems.values()
            if len(v) >= n and len(set(v[:n])) > 1
        ]
    )


def _list_systems(names: list[str]) -> str:
    noun = "systems" if len(names) > 1 else "system"
    return f"{noun} {listing([repr(name) for name in names], 4)}"
