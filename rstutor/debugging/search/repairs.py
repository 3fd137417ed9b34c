"""Locating a faulty line, by finding a small edit of it that makes every trial pass."""

import ast
import re
import time
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import filterfalse
from typing import NamedTuple, TypeAlias

from rstutor.debugging.search import substitutions
from rstutor.debugging.search.edits import simple_edits
from rstutor.debugging.search.expressions import indices_in, names_in
from rstutor.debugging.search.functions import Edit, Line, UserFunction, functions_of, inner_codes
from rstutor.debugging.search.quick_trial import QuickTrial
from rstutor.debugging.search.trial import Trial
from rstutor.debugging.search.variables import Evidence

MOST_LINES = 3
_WATCHED = 4
_QUICK_GROUPS = 3

Group: TypeAlias = list[tuple[Line, Edit]]


class Repair(NamedTuple):
    line: Line
    edit: Edit
    #: How many of the textbook's quantities the variables hold after the edit.
    n_held: int


def _endings(functions: list[UserFunction]) -> list[Line]:
    """The last line of each function, which is usually the one that selects."""
    return [Line(function, function.tree.body[-1].lineno) for function in functions]


def _split_by(test: Callable[[tuple[Line, Edit]], bool], group: Group) -> tuple[Group, Group]:
    return list(filter(test, group)), list(filterfalse(test, group))


class Locator:
    """`seconds_for` gives the time limit for one run of an edited copy.

    `samples_rightly` says that only the selection is wrong, in every failing trial.
    """

    def __init__(
        self,
        failing: list[Trial],
        passing: list[Trial],
        seconds_for: Callable[[Trial], float],
        samples_rightly: bool,
    ) -> None:
        failing, passing = (sorted(each, key=lambda t: t.size[1]) for each in (failing, passing))
        trials = [*failing, *passing]
        self._trials, self._seconds_for = [QuickTrial(each) for each in trials], seconds_for
        self.n_trials = len(trials)
        # With three systems or more, a number is unlikely to equal a quantity by coincidence.
        self._watched = sorted(trials, key=lambda trial: len(trial.means) < 3)[:_WATCHED]
        self.evidence = Evidence(self._watched)
        self._failures = Evidence(failing[:_WATCHED]).watchers
        watchers = [*self.evidence.watchers, *self._failures]
        self.functions = functions_of({code for each in watchers for code, _ in each.visits})
        self.functions.sort(key=lambda f: (f.code.co_filename, f.code.co_firstlineno))
        self.near_misses = self.evidence.near_misses(self.functions)
        self._cleared = {Line(f, n) for f in self.functions for n in self.evidence.cleared(f)}
        self._endings = _endings(self.functions) if samples_rightly else []
        self.n_tried = 0
        #: Whether the search ended by itself, and not because of the time limit or Ctrl-C.
        self.is_complete = False
        #: The likeliest first.
        self.repairs: list[Repair] = []
        #: The most trials that any edit of a line has passed. A near success marks a likely line.
        self._progress: Counter[Line] = Counter()

    def search(self, until: float, on_edit: Callable[[], object]) -> None:
        """Try ever less likely edits, until the time is up or a repair has been found.

        After a repair, the quick groups of edits are still tried on the lines linked to it.
        """
        for number, group in enumerate(self._groups()):
            for line, edit in group:
                if time.monotonic() > until:
                    return
                if self._is_worth_trying(line, is_large_group=number > 0):
                    self.n_tried += 1
                    on_edit()
                    self._try(line, edit)
            if self.repairs and number + 1 >= _QUICK_GROUPS:
                break
        self.is_complete = True

    @property
    def inputs(self) -> list[Line]:
        """The lines that set the variables which the best repair, or else a near miss, relies on.

        A repair that adds something may only make up for a slip in one of those. That is unlikely
        if it has restored one of the textbook's quantities.
        """
        found = [each for line in self.near_misses for each in line.inputs()]
        if self.repairs:
            line, edit, n_held = self.repairs[0]
            may_make_up = ast.unparse(edit.node) in edit.text and n_held == self.evidence.n_held
            indices = names_in(*indices_in(line.function))
            found = line.inputs(names_in(edit.node) - indices) if may_make_up else []
        return [line for line in found if line not in self._cleared]

    def _is_worth_trying(self, line: Line, is_large_group: bool) -> bool:
        if not self.repairs:
            return True
        first = self.repairs[0]
        if any(repair.line == line for repair in self.repairs):
            # An edit that is only nearly right can pass too.
            return line in self.near_misses and first.n_held < len(self.evidence.held)
        if len(self.repairs) == MOST_LINES:
            return False
        # If a repair has corrected a wrong quantity, the fault is there or right beside it.
        looks_nearby = is_large_group or first.n_held > self.evidence.n_held
        return first.line.is_linked_to(line) or not looks_nearby

    def _groups(self) -> Iterator[Group]:
        """Lines with a nearly correct quantity come first, and those with a correct one last."""
        cleared = self._cleared

        def split(group: Group) -> tuple[Group, Group, Group]:
            near = [pair for pair in group if pair[0] in self.near_misses]
            others = [pair for pair in group if pair[0] not in self.near_misses]
            doubtful = [pair for pair in others if pair[0] not in cleared]
            return near, doubtful, [pair for pair in others if pair[0] in cleared]

        def likeliest_first(group: Group) -> Group:
            return sorted(group, key=lambda pair: -self._progress[pair[0]])

        shortest_first = sorted(self._edits(simple_edits), key=lambda pair: pair[1].growth)
        simple_near, simple, simple_cleared = split(shortest_first)
        swaps_near, swaps, swaps_cleared = split(self._edits(substitutions.swaps))
        yield simple_near + swaps_near + sorted(simple, key=lambda p: p[0] not in self._endings)
        kinds = substitutions.other_expressions, substitutions.indexings, substitutions.new_terms
        near, others, _ = split([pair for kind in kinds for pair in self._edits(kind)])
        hinted, others = _split_by(self._is_hinted, others)
        yield ([] if self.repairs else hinted) + likeliest_first(swaps)
        yield simple_cleared
        yield near + likeliest_first(others)
        yield swaps_cleared

    def _is_hinted(self, pair: tuple[Line, Edit]) -> bool:
        """Whether an edit uses an unused variable, or changes a selection that alone is wrong."""
        line, edit = pair
        unread = line.function.unread
        return line in self._endings or bool(unread and unread & set(re.findall(r"\w+", edit.text)))

    def _edits(self, kind: Callable[..., Iterator[Edit]]) -> Group:
        """Only a line that runs in every failing run can repair them all."""
        found = []
        for function in self.functions:
            codes = (function.code, *inner_codes(function.code))
            unused = set[int]()
            for run in self._failures:
                unused |= function.unused_lines({n for code, n in run.visits if code in codes})
            edits = kind(function, self._variables(function))
            found += [
                (Line(function, e.node.lineno), e) for e in edits if e.node.lineno not in unused
            ]
        return found

    def _variables(self, function: UserFunction) -> dict[str, bool]:
        """The function's variables, and whether each holds a single number."""
        found = {"sim.n_systems": True} if "sim" in function.code.co_varnames else {}
        for watcher in self.evidence.watchers:
            for code in (function.code, *inner_codes(function.code)):
                found |= watcher.is_number.get(code, {})
        others = (*function.code.co_varnames, *function.code.co_cellvars)  # such as inner functions
        return found | {name: False for name in others if name not in (*found, "self", "sim")}

    def _try(self, line: Line, edit: Edit) -> None:
        code = line.function.compiled(edit)
        if code is None:
            return
        with line.function.running(code):
            passed = self._trials_passed()
            self._progress[line] = max(self._progress[line], passed)
            if passed < self.n_trials:
                return
            repairs = [*self.repairs, Repair(line, edit, Evidence(self._watched).n_held)]
        # A later line can often make up for the fault, but then a quantity stays wrong.
        most = max(repair.n_held for repair in repairs)
        first_by_line: dict[Line, Repair] = {}
        for repair in repairs:
            if repair.n_held == most:
                first_by_line.setdefault(repair.line, repair)
        self.repairs = list(first_by_line.values())

    def _trials_passed(self) -> int:
        """How many trials pass before the first that fails."""
        trials = self._trials
        for at, quick in enumerate(trials):
            # Once an edit has passed a trial, a short pause of the machine must not reject it.
            if not quick.passes(self._seconds_for(quick.trial) * (10 if at else 1)):
                trials.insert(min(at, 1), trials.pop(at))  # it may well catch the next edit too
                return at
        return len(trials)
