"""Comparing a procedure's variables with the textbook's quantities."""

import ast
from collections import Counter, defaultdict
from contextlib import suppress
from itertools import combinations
from types import CodeType, FrameType
from typing import Any, NamedTuple

import numpy as np

from rstutor._arrays import Floats
from rstutor._text import listing
from rstutor.debugging.deadline import deadline
from rstutor.debugging.search.expressions import names_in
from rstutor.debugging.search.functions import Line, UserFunction, inner_codes
from rstutor.debugging.search.trial import Trial
from rstutor.engine.procedure import core_of
from rstutor.engine.recording.summaries import variables_in
from rstutor.engine.recording.tracer import Call, LineTracer
from rstutor.trace import events as ev

_MOST_VISITS, _MOST_NUMBERS, _MOST_SECONDS = 150, 400, 2


class Watcher(LineTracer):
    """It keeps the numbers that each variable holds after each line that changes it."""

    def __init__(self, trial: Trial) -> None:
        super().__init__(core_of(trial.procedure))
        self.numbers: dict[tuple[CodeType, int, str], set[float]] = defaultdict(set)
        self.visits: Counter[tuple[CodeType, int]] = Counter()
        #: For each function's variables, whether they ever hold a single number.
        self.is_number: dict[CodeType, dict[str, bool]] = defaultdict(dict)
        self._last: dict[tuple[int, str], list[float]] = {}
        limit = 3 * trial.size[1] + 100
        in_time = deadline(trial.procedure, _MOST_SECONDS)
        with suppress(Exception, SystemExit), in_time as self._stop_if_late, self.tracing():
            trial.procedure.run(trial.problem, trial.seed, max_samples=limit)

    def follows(self, code: CodeType) -> bool:
        self._stop_if_late()  # an endless loop inside a library runs none of the user's lines
        return super().follows(code)

    def after_line(self, call: Call, frame: FrameType, is_pausing: bool) -> None:
        self._stop_if_late()
        self.visits[call.code, call.line] += 1
        if self.visits[call.code, call.line] > _MOST_VISITS:
            return
        is_first_line = not call.variables
        call.variables = {"": ""}
        for name, value in variables_in(frame.f_locals).items():
            numbers, kinds = _numbers_in(value), self.is_number[call.code]
            kinds[name] = kinds.get(name, False) or isinstance(value, int | float | np.number)
            is_given = name.startswith("self.") or name in _parameters(call.code)
            if numbers != self._last.get((call.number, name)) and not (is_first_line and is_given):
                self.numbers[call.code, call.line, name].update(numbers)
            self._last[call.number, name] = numbers


def _parameters(code: CodeType) -> tuple[str, ...]:
    return code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]


def _numbers_in(value: Any, depth: int = 2) -> list[float]:
    if isinstance(value, float | np.floating):
        return [float(value)] if np.isfinite(value) else []
    if isinstance(value, np.ndarray) and value.dtype.kind == "f":
        some = value.ravel()[:_MOST_NUMBERS]
        return list(some[np.isfinite(some)].tolist())
    if type(value).__name__ in ("Series", "DataFrame"):
        return _numbers_in(value.to_numpy(), depth)
    if isinstance(value, dict | list | tuple) and depth:
        items = list(value.values() if isinstance(value, dict) else value)[:20]
        return [number for item in items for number in _numbers_in(item, depth - 1)]
    return []


class Quantity(NamedTuple):
    """`forms` are the ways in which correct code may hold it, by name. One of them is `name`."""

    name: str
    forms: dict[str, Floats]


class Holder(NamedTuple):
    """After this line, a variable holds a quantity in this form."""

    code: CodeType
    line: int
    variable: str
    form: str


def quantities(trial: Trial) -> list[Quantity]:
    """Those of the first stage, in the order in which they depend on each other."""
    correct = trial.correct
    assert correct is not None
    firsts = {type(event): event for event in correct[::-1]}
    screening: Any = firsts.get(ev.ScreenedOut)
    sizes: Any = firsts.get(ev.RinottSizeComputed)
    allocation: Any = firsts.get(ev.Allocated)
    found, t0 = [], getattr(trial.reference, "t0", 0)

    def first_stage() -> Floats:
        return np.array([correct.observations(i)[:t0] for i in range(len(trial.means))])

    if t0 and screening and len(screening.variances):
        X = first_stage()
        S2 = np.array([(a - b).var(ddof=1) for a, b in combinations(X, 2)])
        found.append(Quantity("S_il²", {"S_il²": S2, "S_il": np.sqrt(S2)}))
    elif t0 and correct._store.end.n_touched == len(trial.means):
        s2 = first_stage().var(axis=1, ddof=1)
        forms = {"s²": s2, "s": np.sqrt(s2), "s²/t0": s2 / t0, "s/√t0": np.sqrt(s2 / t0)}
        found.append(Quantity("s²", forms))
    constants = screening.constants if screening else {}
    if "h2" in constants:
        h2 = np.array([constants["h2"]])
        found.append(Quantity("η", {"η": h2 / (2 * (t0 - 1))}))
        found.append(Quantity("h²", {"h²": h2, "h": np.sqrt(h2)}))
    if "t" in constants:
        found.append(Quantity("t", {"t": np.array([constants["t"]])}))
    if sizes:
        found.append(Quantity("h", {"h": np.array([sizes.h]), "h²": np.array([sizes.h**2])}))
    if allocation and len(shares := allocation.shares):
        found.append(Quantity("shares", {"shares": shares, "targets": shares * allocation.budget}))
    return found


def holders(watcher: Watcher, quantity: Quantity) -> list[Holder]:
    return [
        Holder(*place, form)
        for form, values in quantity.forms.items()
        for place, numbers in watcher.numbers.items()
        if np.isclose(values[:, None], list(numbers), rtol=1e-6).any(axis=1).all()
    ]


class Evidence:
    """Which of the textbook's quantities the variables hold, in every one of some trials."""

    def __init__(self, trials: list[Trial]) -> None:
        self.watchers = [Watcher(trial) for trial in trials]
        self._expected = [quantities(trial) for trial in trials]
        #: For each quantity, where it is held. The list is empty if it is missing.
        self.held: dict[str, list[Holder]] = {}
        for watcher, expected in zip(self.watchers, self._expected):
            for quantity in expected:
                places = holders(watcher, quantity)
                earlier = self.held.get(quantity.name, places)
                self.held[quantity.name] = [place for place in earlier if place in places]

    @property
    def n_held(self) -> int:
        return sum(map(bool, self.held.values()))

    def sentence(self, with_missing: bool) -> str:
        right = [f"{by[0].form} (line {by[0].line})" for by in self.held.values() if by]
        missing = [name for name, places in self.held.items() if not places]
        said = [f"It computes the correct {listing(right)}."] if right else []
        if self.held.get("h²") and "η" in missing:  # η is only a step on the way
            missing.remove("η")
        if missing and with_missing:
            said.append(f"We found the correct {' or '.join(missing)} in none of its variables.")
        return " ".join(said)

    def cleared(self, function: UserFunction) -> set[int]:
        """The lines that give a correct quantity, and the lines that those rely on.

        Another form does not clear a line, since s may be just where s² was meant.
        """
        codes, statements = {function.code, *inner_codes(function.code)}, _assignments(function)
        right = [each for name, by in self.held.items() for each in by if each.form == name]
        lines = {each.line for each in right if each.code in codes}
        waiting = [node for node in statements if node.lineno in lines]
        while waiting:
            used = names_in(waiting.pop().value)
            for node in statements:
                sources = [other for other in statements if _targets(other) & _targets(node)]
                if _targets(node) & used and node.lineno not in lines and len(sources) == 1:
                    lines.add(node.lineno)
                    waiting.append(node)
        return lines

    def near_misses(self, functions: list[UserFunction]) -> list[Line]:
        """The lines whose values are close to the first missing quantity, but not equal to it."""
        name = next((name for name, places in self.held.items() if not places), None)
        places: list[set[tuple[CodeType, int, str]]] = []
        for watcher, expected in zip(self.watchers, self._expected):
            for quantity in (each for each in expected if each.name == name):
                close = {
                    p
                    for p, held in watcher.numbers.items()
                    if _is_near(held, quantity.forms[quantity.name])
                }
                places.append(close)
        if len(places) < 3:
            return []
        common = {place[:2] for place in set.intersection(*places)}
        return [
            Line(function, number)
            for function in functions
            for code, number in sorted(common, key=lambda place: place[1])
            if code is function.code and number not in self.cleared(function)
        ]


def _is_near(held: set[float], values: Floats) -> bool:
    """Whether a variable holds about as many numbers as the quantity has, of about that size."""
    theirs, n = [x for x in held if x > 0], len(values)
    if not (n <= len(theirs) <= 2 * n - 1 or len(theirs) == 2 * n > 2):
        return False
    return bool(np.median(values) / 3 < np.median(theirs) < 3 * np.median(values))


def _assignments(function: UserFunction) -> list[ast.Assign]:
    return [node for node in ast.walk(function.tree) if isinstance(node, ast.Assign)]


def _targets(node: ast.Assign) -> set[str]:
    return names_in(*node.targets)
