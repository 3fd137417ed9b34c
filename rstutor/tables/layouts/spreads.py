"""Turn whatever measure of spread a summary gives into standard deviations."""

import re
from collections.abc import Iterator

import numpy as np
from scipy import special

from rstutor._arrays import LARGEST_VALUE, Floats
from rstutor.tables.ambiguity import AmbiguityError
from rstutor.tables.inference.headings import STD, STD_ERROR, VARIANCE, mentions
from rstutor.tables.options import option
from rstutor.tables.readers.cells import Column
from rstutor.tables.readers.number_formats import rounding_error

SPREADS = (STD, VARIANCE, STD_ERROR)
HALF_WIDTH = re.compile(r"\b(?:half ?width|hw|ci|conf(?:idence)?)\b")
#: Headings that are used both for standard deviations and for half-widths.
_VAGUE = re.compile(r"(?i)±|\+/?-|%|\berr|\bmargin|\bprecision|\bmoe\b")
_LIMIT = re.compile(r"\b(?:lower|upper|bound|limit|lcl|ucl)\b")
_OF_THE_MEAN = re.compile(r"\bof (?:the )?(?:mean|average)\b")


def standard_deviations(
    column: Column, spreads: Floats, n: Floats, are_limits: bool, level: float | None
) -> tuple[Floats, str]:
    """Return the standard deviations, and words for what the column holds."""
    what = "limits" if are_limits else "half-widths"
    if level:
        t = special.stdtrit(n - 1, (1 + level) / 2)
        return spreads * np.sqrt(n) / t, f"{what} of {100 * level:g}% t intervals"
    if are_limits or (mentions(HALF_WIDTH, column.heading) and not _names_a_spread(column)):
        raise AmbiguityError(
            f"The values in {column} look like {what} of confidence intervals, which are not "
            "standard deviations. To convert them, give their confidence level, as in "
            f"{option('ci_level', 0.95)}.",
            {f"The level is {100 * x:g}%": {"ci_level": x} for x in (0.9, 0.95, 0.99, 0.999)},
        )
    is_of_mean = mentions(STD_ERROR, column.heading) or mentions(_OF_THE_MEAN, column.heading)
    if mentions(VARIANCE, column.heading) or re.search(r"(?i)^s(?:\^?2|²)$", column.heading):
        what = "variances of the means" if is_of_mean else "variances"
        return np.sqrt(spreads * n if is_of_mean else spreads), what
    if is_of_mean:
        return spreads * np.sqrt(n), "standard errors"
    return spreads, "standard deviations"


def holds_limits(column: Column, values: Floats, means: Floats, others: list[Floats]) -> bool:
    """Return whether a column has confidence limits, with the means halfway to another."""
    if _names_a_spread(column):
        return False
    for other in (x for x in others if (abs(x) < LARGEST_VALUE).all() and (x != values).any()):
        error = rounding_error(values) + rounding_error(other) + 2 * rounding_error(means)
        if (abs(values + other - 2 * means) <= np.minimum(error, abs(values - other) / 2)).all():
            return True
    return mentions(_LIMIT, column.heading)


def warn_if_vague(column: Column) -> Iterator[str]:
    if _VAGUE.search(column.heading) and not _names_a_spread(column):
        yield (
            f"The values in {column} were read as standard deviations, but the heading is also "
            "used for the half-widths of confidence intervals. If that is what they are, the "
            f"results are wrong: give their level, as in {option('ci_level', 0.95)}."
        )


def _names_a_spread(column: Column) -> bool:
    return any(mentions(word, column.heading) for word in SPREADS)
