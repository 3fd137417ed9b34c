"""The base classes of problems and of their streams of observations."""

import hashlib
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from rstutor import _checks as check
from rstutor import _keywords
from rstutor._arrays import LARGEST_VALUE, Floats, Ints, floats, ints
from rstutor._text import count

#: The start of the warning about a simulator that does not use the generator it is given. Saved
#: logs are matched against this text, so it must not change.
IGNORES_RNG = "The simulator does not use rng"


class Stream(ABC):
    """The observations of a problem for one seed. Observation j of system i never changes."""

    #: Whether `new_warnings` can ever return a warning.
    may_warn = False

    @abstractmethod
    def each(self, system: int, start: int, n: int) -> list[float]:
        """Return n observations of one system, starting with observation number `start`."""

    def new_warnings(self) -> list[str]:
        """Return any warnings about the observations that have been made so far."""
        return []


class BulkStream(Stream):
    """A stream whose observations are cheap, so that many are made at once."""

    @abstractmethod
    def draw(self, systems: Ints, starts: Ints, counts: Ints) -> Floats:
        """Return `counts[i]` observations of each `systems[i]`, starting with number `starts[i]`.

        The result is one array, which holds all the observations of the first system, then all
        those of the second, and so on.
        """

    def each(self, system: int, start: int, n: int) -> list[float]:
        return list(self.draw(ints([system]), ints([start]), ints([n])).tolist())


class TaskStream(Stream):
    """A stream whose observations are costly and may fail, so each is made as a separate task."""

    #: The reason why its tasks cannot be sent to workers, or "" if they can.
    why_not_parallel = ""

    def resume_from(self, earlier: dict[int, list[float]]) -> None:
        """Take note of the earlier observations, which a resumed run does not make again."""

    @abstractmethod
    def task(self, system: int, j: int) -> Callable[[], Any]:
        """Return a function that makes observation j. Another process can call it."""

    @abstractmethod
    def value_of(self, system: int, result: Any) -> float:
        """Extract the observation from the result of a task."""

    def each(self, system: int, start: int, n: int) -> list[float]:
        return [self.value_of(system, self.task(system, j)()) for j in range(start, start + n)]


class Problem(ABC):
    """A set of systems, numbered from 0, and whether smaller or larger means are better."""

    #: The number of replications that are averaged into one observation.
    _batch_size = 1

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if "__init__" in vars(cls):
            cls.__init__ = _keywords.checked(cls.__init__)  # type: ignore[method-assign]

    def __init__(
        self,
        n_systems: int,
        maximize: bool,
        names: Iterable[Any] | None = None,
        true_means: Any = None,
    ) -> None:
        self.n_systems = n_systems
        self.maximize = check.flag("maximize", maximize)
        self.names = None if names is None else _distinct_names(names, n_systems)
        self._means = None if true_means is None else numbers("true_means", true_means, n_systems)

    @abstractmethod
    def _stream(self, seed: int, crn: bool) -> Stream:
        """Return the stream of observations for a seed, with or without common random numbers."""

    #: "normal", "binary" or "other". None if we do not know the distribution of the observations.
    _distribution: str | None = None

    def _settings(self) -> dict[str, Any]:
        """Return the settings that a log records, so that it is not resumed on another problem."""
        return {}

    def _available(self) -> Ints | None:
        """Return the number of replications that each system has, or None if there is no limit."""
        return None

    def _check_resumable(self, observed: dict[int, list[float]], crn: bool) -> None:
        """Raise an error if these earlier observations cannot have come from this problem."""
        return None

    @property
    def _knows_truth(self) -> bool:
        return self._means is not None

    @property
    def true_means(self) -> Floats | None:
        """The true mean of every system as an array, or None if the true means are unknown."""
        return self._means

    def true_mean(self, systems: Any) -> Floats:
        """Return the true mean of one system, or of several.

        Parameters
        ----------
        systems : int or array-like of int
            The index of a system, or a list of indices.

        Returns
        -------
        float or ndarray
            The true mean of each system given.

        Raises
        ------
        ValueError
            If the true means are unknown.
        """
        if self._means is None:
            raise ValueError("This problem's true means are unknown; build it with true_means=.")
        means: Floats = self._means[systems]
        return means

    def true_variance(self, systems: Any) -> Floats | None:
        """Return the true variance of one observation of a system, or of several systems.

        Parameters
        ----------
        systems : int or array-like of int
            The index of a system, or a list of indices.

        Returns
        -------
        float, ndarray or None
            The true variance of each system given, or None if the variances are unknown.
        """
        return None

    def true_rank(self, system: int) -> int:
        """Return the rank of a system by its true mean.

        Parameters
        ----------
        system : int
            The index of the system.

        Returns
        -------
        int
            The rank, which is 1 for the best system. Systems with equal true means share the better
            rank.

        Raises
        ------
        ValueError
            If the true means are unknown.
        """
        mean, all_means = self.true_mean(system), self.true_mean(slice(None))
        is_better = all_means > mean if self.maximize else all_means < mean
        return 1 + int(is_better.sum())

    def _best_mean(self) -> float:
        means = self.true_mean(slice(None))
        return float(means.max() if self.maximize else means.min())

    def _widest_gap(self) -> float:
        """Return the difference between the largest and the smallest true mean."""
        return float(np.ptp(self.true_mean(slice(None))))

    def __repr__(self) -> str:
        goal = "larger" if self.maximize else "smaller"
        return f"<{type(self).__name__}: {count(self.n_systems, 'system')}, {goal} is better>"


def check_problem(problem: Any) -> None:
    check.instance("problem", problem, Problem, "rs.MM1Problem() or rs.NormalProblem(means, stds)")


def listable(n_systems: Any) -> int:
    """Check a number of systems whose means are all kept in memory."""
    n = check.whole("n_systems", n_systems, 1)
    if n > 10**8:
        raise ValueError(
            f"The means of {n:,} systems need too much memory; the limit is 100,000,000. For more, "
            "use rs.MM1Problem or rs.SimulationProblem, which keep no list of systems."
        )
    return n


def numbers(name: str, given: Any, n: int | None = None) -> Floats:
    """Check that `given` holds one finite number per system, and return it as an array.

    If the number of systems `n` is known, a single number is repeated for all of them.
    """
    if isinstance(given, range | np.ndarray):  # these can be huge without taking any memory
        listable(max(1, len(given) if isinstance(given, range) else given.size))
    try:
        if np.ma.is_masked(given):
            values = floats(np.ma.filled(given * 1.0, np.nan))
        else:
            values = floats(np.array(given))
    except (TypeError, ValueError):
        raise TypeError(f"{name}={given!r:.60} is not allowed; pass a list of numbers.") from None
    if n is not None and len(values) == 1 and np.ndim(given) == 0:
        values = floats(values.repeat(n))
    if len(values) == 0:
        raise ValueError(f"{name} is empty; give a number for at least one system.")
    if n is not None and len(values) != n:
        raise ValueError(f"{name} has {len(values)} values for {n} systems; give one for each.")
    usable = np.abs(values) < LARGEST_VALUE / 1e10
    if np.count_nonzero(usable) < len(values):
        i = usable.argmin()
        raise ValueError(f"{name}[{i}] is {values[i]}; use a finite number below 1e90 in size.")
    return values


def fingerprint(*arrays: Any) -> str:
    """Return a short hash that identifies a set of parameters without revealing them."""
    return hashlib.sha256(b"".join(np.asarray(a, "<f8").tobytes() for a in arrays)).hexdigest()[:16]


def _distinct_names(given: Iterable[Any], n: int) -> list[str]:
    names = [str(name) for name in given]
    if len(names) != n:
        raise ValueError(f"names has {len(names)} entries for {n} systems; give one for each.")
    name, times = Counter(names).most_common(1)[0]
    if times > 1:
        raise ValueError(f"{times} systems are named {name!r}; give each a different name.")
    return names
