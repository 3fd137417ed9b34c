"""Find "systems" that were calculated from the others, like a paired-t sheet's differences."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import islice

import numpy as np

from rstutor._arrays import LARGEST_VALUE, Floats
from rstutor._text import listing
from rstutor.tables.ambiguity import AmbiguityError
from rstutor.tables.inference.cell_patterns import ends_in_summary, widest_gap
from rstutor.tables.inference.headings import SUMMARY, is_called, unlike_systems, words_of
from rstutor.tables.inference.roles import Roles, find_column
from rstutor.tables.options import option
from rstutor.tables.readers.cells import Cell, Column
from rstutor.tables.readers.number_formats import rough_array, roughly, rounding_error

_MAX_ROWS, _MAX_SYSTEMS = 100, 60
#: A match counts if a real system would match as closely with a probability below this.
_BY_CHANCE = 1e-3
#: Headings that say which formula a column holds, although each could also name a system.
_NAMED = {
    **dict.fromkeys(("diff", "difference", "delta"), ("difference", "relative difference")),
    **dict.fromkeys(("best", "worst", "min", "max"), ("minimum", "maximum")),
    **dict.fromkeys(("mean", "avg", "average"), ("mean",)),
}
#: These are so common that an exact match counts even in a short table of small counts.
_PLAIN = ("difference", "minimum", "maximum")

#: A general regression would not do, because under common random numbers a real system can be a
#: linear function of another.
_OF_TWO: list[tuple[str, Callable[[Floats, Floats], Floats]]] = [
    ("difference", lambda a, b: a - b),
    ("difference", lambda a, b: abs(a - b)),
    ("sum", lambda a, b: a + b),
    ("squared difference", lambda a, b: (a - b) ** 2),
    ("ratio", lambda a, b: a / b),
    ("ratio", lambda a, b: 100 * a / b),
    ("relative difference", lambda a, b: (a - b) / a),
    ("relative difference", lambda a, b: (a - b) / b),
    ("relative difference", lambda a, b: 100 * (a - b) / a),
    ("relative difference", lambda a, b: 100 * (a - b) / b),
]
_OF_ONE: list[tuple[str, Callable[[Floats], Floats]]] = [
    ("running total", lambda a: a.cumsum(axis=-1)),
    ("running mean", lambda a: a.cumsum(axis=-1) / np.arange(1, a.shape[-1] + 1)),
    ("deviation from the mean", lambda a: a - a.mean(axis=-1, keepdims=True)),
    ("squared deviation", lambda a: (a - a.mean(axis=-1, keepdims=True)) ** 2),
    ("square", lambda a: a**2),
]


def derived_among(roles: Roles, systems: Mapping[str, Sequence[Cell]]) -> list[str]:
    """Return the names that are clearly derived, with a remark. Ask about any that may be."""
    kept = [find_column(roles.table.columns, "where", name) for name, _ in roles.options.where]
    if len(systems) > _MAX_SYSTEMS or set(kept) & set(roles.systems):  # the user chose them
        return []
    values = {name: rough_array(cells[:_MAX_ROWS]) for name, cells in systems.items()}
    earlier: dict[str, Floats] = {}
    found: list[str] = []
    for name, y in values.items():
        # A column is usually calculated from those to its left, unless its heading gives it away.
        others = {n: x for n, x in values.items() if n != name and n not in found}
        later = {n: x for n, x in others.items() if n.lower() not in _NAMED}
        operands = earlier | later if name.lower() in _NAMED else earlier
        formula, used = _formula_for(name, y, {} if roles.table.trust_names else operands, found)
        equals = f"{name!r:.40} is the {formula} of {_listing(used)}"
        if formula and not _could_be_another(formula, used, name, values):
            roles.remarks.append(f"Left out, because it is not a system: {equals}.")
            found.append(name)
            if not set(used) <= set(earlier):
                continue  # or else the last of its operands would seem to follow from it
        elif formula:
            cause = f"To within rounding, {equals}, so one of them may not be a system."
            roles.warnings.append(_unless_asked(roles, cause))
        elif re.fullmatch(r"(?i)diff(?:erence)?", name):
            cause = f"{name!r} fits no formula exactly, but it may not be a system."
            roles.warnings.append(_unless_asked(roles, cause))
        elif parts := _made_of(name, list(values), least=1 if _is_indicator(y, others) else 2):
            made = f"The name {name!r:.40} is made of {_listing(parts)}"
            is_unlike = min(_gap(y, values[part]) for part in parts) > 1.2
            if is_unlike or re.search(r"(?i)\s[-−–/]\s|vs|versus|minus", name):
                roles.remarks.append(_unless_asked(roles, f"{made}, so it may not be a system."))
            else:  # as a hybrid such as 'GA-SA' is
                roles.remarks.append(f"{made}. It was kept, because its values are like theirs.")
        earlier[name] = y
    return found


def _unless_asked(roles: Roles, cause: str) -> str:
    """Ask about a doubt. If the options give the layout, return a sentence about it instead."""
    if not roles.options.layout:
        raise AmbiguityError(
            f"{cause} Leave it out with ignore= (--ignore) or where= (--where). To keep them all, "
            f"give the layout, as in {option('layout', 'long' if roles.systems else 'wide')}."
        )
    return f"{cause} All of them were kept, because the layout was given."


def _formula_for(
    name: str, y: Floats, earlier: dict[str, Floats], derived: list[str]
) -> tuple[str, list[str]]:
    """Return the formula that gives y, and the systems that it uses. Their lengths may differ."""
    (rows,) = np.nonzero(np.abs(y) < LARGEST_VALUE)
    if len(rows) < 2:
        return "", []
    names = [
        n for n, x in earlier.items() if len(x) > rows[-1] and (abs(x[rows]) < LARGEST_VALUE).all()
    ]
    real = [i for i, other in enumerate(names) if other not in derived]
    if not real:
        return "", []
    formula, used = _formula(np.array([earlier[n][rows] for n in names]), real, y[rows], name)
    return formula, [names[i] for i in used]


def _formula(X: Floats, real: list[int], y: Floats, name: str) -> tuple[str, list[int]]:
    """Return the formula that gives y from the rows of X, within rounding, and those rows."""
    own, slack, distinct = rounding_error(y), 0.01 * np.ptp(y), len(set(y.tolist()))
    named = _NAMED.get(name.lower(), ())
    is_copy = (np.abs(X - y) <= slack).all(axis=1).any()  # as a real system can be
    if not named and (distinct < 3 or is_copy):
        return "", []
    with np.errstate(all="ignore"):
        for formula, used, values, error in _calculations(X, real):
            if named and formula not in named:
                continue
            misses = np.abs(values - y)
            for at in np.flatnonzero((misses <= own + error).all(axis=1)):
                miss = misses[at].max()
                by_chance = len(_OF_TWO) * len(used) * _probability(X[used[at]], y, miss + own)
                is_telling = named or distinct > 3 or _gap(*X[used[at]], y) > 1
                is_plain = formula in _PLAIN and is_telling and miss <= slack
                if by_chance < _BY_CHANCE or is_plain:
                    return formula, sorted(used[at].tolist())
    return "", []


def _probability(X: Floats, y: Floats, within: float) -> float:
    """Roughly, the probability that a system with y's spread is this near to a formula of X."""
    cases = np.unique(np.vstack([X, y]), axis=1)
    ranges = np.ptp(cases, axis=0)
    in_each_case = np.minimum(1, 2 * within / np.minimum(ranges, np.ptp(y)))
    in_magnitude = np.clip(np.ptp(y) / ranges.min(), 0.02, 1)
    return float(in_magnitude * in_each_case.prod())


def _calculations(X: Floats, real: list[int]) -> Iterator[tuple[str, np.ndarray, Floats, Floats]]:
    """Yield each formula with the rows that it uses, its values and their rounding errors."""
    e = np.array([[rounding_error(x)] for x in X])
    pairs, each = np.argwhere(~np.eye(len(X), dtype=bool)), np.arange(len(X))
    (a, b), (e_a, e_b) = X[pairs.T], e[pairs.T]
    for name, f in _OF_TWO:
        yield name, pairs, f(a, b), abs(f(a + e_a, b) - f(a, b)) + abs(f(a, b + e_b) - f(a, b))
    for name, g in _OF_ONE:
        yield name, each[:, None], g(X), e * (2 + 4 * np.sqrt(np.abs(g(X))))
    X = X[real]
    of_all = {"minimum": X.min(axis=0), "maximum": X.max(axis=0), "sum": X.sum(axis=0)}
    of_all |= {"range": np.ptp(X, axis=0), "standard deviation": X.std(axis=0, ddof=len(X) > 1)}
    # If systems differ only by a constant, a real system can lie halfway between two others.
    if len(X) > 1 and not np.corrcoef(X).min() > 0.999:
        of_all["mean"] = X.mean(axis=0)
    for name, values in of_all.items():
        yield name, np.array([real]), values[None], e[real].max(keepdims=True)


def _could_be_another(formula: str, used: list[str], name: str, values: dict[str, Floats]) -> bool:
    """Return whether an earlier column may be the derived one: C = A − B also gives B = A − C."""
    if formula != "difference":
        return formula == "sum"
    if name.lower() in _NAMED or _made_of(name, used, least=1):
        return False
    if unlike_systems([*used, name]) == [name]:
        return False
    # The systems are likely to be the two whose means are closest.
    last, small, large = (abs(np.nanmean(values[n])) for n in (name, *used))
    small, large = sorted((small, large))
    return bool(abs(large - last) < min(large - small, abs(last - small)))


def _is_indicator(y: Floats, others: dict[str, Floats]) -> bool:
    """Return whether only this column is all 0 or 1, as one that says who won is."""
    return bool(np.isin(y, (0, 1)).all()) and all(np.nanmax([0, *x]) > 1 for x in others.values())


def _gap(*columns: Floats) -> float:
    return widest_gap([x[np.isfinite(x)].tolist() for x in columns])


def _listing(names: list[str]) -> str:
    return listing([f"{name!r:.40}" for name in names])


def _made_of(name: str, others: list[str], least: int) -> list[str]:
    """Return the other names that a name contains, unless it adds them up, as 'A + B' does."""
    if re.search(r"[+&]|\b(?:and|with|plus)\b", name):
        return []
    rest, parts = f" {' '.join(words_of(name))} ", list[str]()
    for other in sorted(others, key=len, reverse=True):
        words = f" {' '.join(words_of(other))} "
        if words.strip() and words in rest and words_of(other) != words_of(name):
            rest, parts = rest.replace(words, " | ", 1), [*parts, other]
    return parts if len(parts) >= least and roughly(name) is None else []


def before_their_mean(columns: list[Column]) -> list[Column]:
    """Return the columns that come before one that holds their mean, under any heading."""
    values = {str(j): rough_array(c.cells[:_MAX_ROWS]) for j, c in enumerate(columns)}
    for j in range(max(2, len(columns) - 5), len(columns) if len(columns) <= _MAX_SYSTEMS else 0):
        if _formula_for("mean", values[str(j)], dict(islice(values.items(), j)), [])[0]:
            return columns[:j]
    return columns


def row_summaries(columns: list[Column]) -> list[Column]:
    """Return the columns on the right that are named like statistics, if one is the mean or sum.

    Headings alone do not decide this, because 'Low', 'Average' and 'High' may be systems.
    """
    k = len(columns)
    while k and is_called(SUMMARY, columns[k - 1].heading):
        k -= 1
    for summary in columns[k : k + 9] if k >= 2 else []:
        rows = zip(*(column.cells[:20] for column in (*columns[:k], summary)))
        if ends_in_summary([[roughly(cell) or 0 for cell in row] for row in rows], least=2):
            return columns[k:]
    return []
