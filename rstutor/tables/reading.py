"""The result of reading a table."""

from collections import Counter
from dataclasses import dataclass, field

from rstutor._text import count
from rstutor.tables.ambiguity import AmbiguityError
from rstutor.tables.readers.cells import MAX_NAME, MAX_SYSTEMS


@dataclass(frozen=True)
class Reading:
    """Each system's replications in run order, with remarks on how they were read."""

    layout: str
    systems: dict[str, list[float]]
    #: Why the j-th values of all systems cannot be taken as paired, or empty if they can.
    why_unpaired: str
    remarks: list[str]
    #: The heading of the response, if it has one.
    response: str = ""
    #: The seed of each replication, if the table gives them.
    seeds: dict[str, list[str]] = field(default_factory=dict)
    #: Warnings that arise from the structure of the table.
    warnings: list[str] = field(default_factory=list)
    #: What `assumption_checks` found, with and without `crn`. It is slow on a large table.
    checked: dict[bool, list[str]] = field(default_factory=dict, init=False, compare=False)

    def __post_init__(self) -> None:
        for name, values in self.systems.items():
            if len(name) > MAX_NAME:
                raise ValueError(
                    f"The name {name!r:.40} has over {MAX_NAME} characters; shorten it."
                )
            if not values:
                raise AmbiguityError(
                    f"System {name!r} has no replications. Add some, or leave it out."
                )

    @property
    def is_summary(self) -> bool:
        """Whether the table had summary statistics only.

        If so, the values are artificial: only their number, mean and variance are real.
        """
        return self.layout == "summary"

    @property
    def sizes(self) -> str:
        counts = [len(values) for values in self.systems.values()]
        each = count(max(counts), "replication")
        if min(counts) < max(counts):
            each = f"{min(counts):,} to {each}"
        return f"{count(len(self.systems), 'system')}, {each} each"

    def explained(self) -> list[str]:
        """Describe how the data were read: first the counts, then each choice that was made."""
        return [f"{self.sizes}, in {self.layout} layout", *self.remarks]

    def shared_seeds(self) -> list[str]:
        """Return the seeds that several systems share, the most widely shared first.

        The list is empty if any system has the same seed twice.
        """
        if any(len(set(own)) < len(own) for own in self.seeds.values()):
            return []
        times = Counter(seed for own in self.seeds.values() for seed in own)
        return [seed for seed, n in times.most_common() if n > 1]

    def paired(self) -> dict[str, list[float]]:
        """Return the values, ordered so that the j-th values of all systems are paired."""
        if shared := self.shared_seeds():
            return self._by_seed({seed: place for place, seed in enumerate(shared)})
        if self.why_unpaired:
            raise ValueError(self.why_unpaired)
        return self.systems

    def _by_seed(self, place: dict[str, int]) -> dict[str, list[float]]:
        paired = {}
        for name, values in self.systems.items():
            places = [place.get(seed, len(place)) for seed in self.seeds[name]]
            order = sorted(range(len(values)), key=places.__getitem__)
            for j, at in enumerate(order):
                is_shared = places[at] < len(place)
                if is_shared and places[at] != j:
                    raise ValueError(
                        f"With common random numbers the systems are paired by seed, but {name!r} "
                        f"lacks seed {list(place)[j]}. Run it with that seed, delete that seed "
                        "from the other systems, or leave out crn."
                    )
            paired[name] = [values[at] for at in order]
        return paired


def check_count(n: int) -> None:
    if n < 2:
        raise AmbiguityError(
            f"Found {count(n, 'system')}, but a selection needs at least two. Give each system a "
            "column of numbers or a file, or use the three columns system, replication and value."
        )
    if n > MAX_SYSTEMS:
        raise AmbiguityError(
            f"Found {n:,} systems, and the limit is {MAX_SYSTEMS:,}. Check that the rows are the "
            "replications, or use fewer systems."
        )
