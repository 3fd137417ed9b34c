"""Questions whose answer is a number, a word, a list or a set."""

import inspect
import keyword
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import combinations
from numbers import Real
from typing import Any, NamedTuple

from rstutor import _checks as check
from rstutor._text import listing
from rstutor.course.authoring import answer_parsing
from rstutor.course.authoring.answer_parsing import Form, UnreadableAnswer, normalise
from rstutor.course.authoring.parts import Mark, Part, Scheme
from rstutor.course.authoring.values import SET, Percentage, as_data, format_answer

NO_KNOWN_MISTAKE = "It does not fit any known mistake."
_KIND_OF_TYPE = {
    int: answer_parsing.WHOLE,
    float: answer_parsing.NUMBER,
    bool: answer_parsing.TRUTH,
    str: answer_parsing.WORD,
}


def check_name(name: Any) -> str:
    if not (isinstance(name, str) and name.isidentifier()) or keyword.iskeyword(name):
        raise ValueError(f"name={name!r} is not a valid variable name. Use one like 'sizes'.")
    return name


class AnswerKey(NamedTuple):
    """All that a web page needs to mark an answer. Each entry is a word or a range of numbers."""

    form: Form
    right: list[Any]
    mistakes: list[tuple[str, list[Any]]]


class Question(Part):
    """A part of an assignment that the student answers by setting a variable.

    Parameters
    ----------
    name : str
        The name of the variable that the student must set.
    text : str
        The question, in Markdown.
    answer : float, bool, str, list or set
        The right answer. Each right entry of a list earns an equal part of the points. A set earns
        the points only if it is exactly right.
    points : float, default 1
        The number of points available.
    tolerance : float, default 0
        The largest absolute error that is accepted in a number.
    relative : float, default 0
        The largest error that is accepted, as a fraction of the right number. A number is accepted
        if it is within either tolerance.
    mistakes : dict or iterable of (str, object), optional
        The name of each known mistake and the answer that it gives, such as
        ``{"rounding down": 41}``. Feedback names the mistakes that fit a wrong answer.
    labels : sequence of str, optional
        For a list, the names of its entries, which a student may use as the keys of a dict. For a
        word or a set, all the words that the student can choose from.
    probability : bool, default False
        Whether the answer is a probability. A student who writes 79 is then told that this was
        understood as the number 79, and not as 79%.
    follows : callable, optional
        How this answer follows from earlier ones, as in ``lambda sizes: sum(sizes)``. Each
        parameter has the name of an earlier question. A student who made a slip there, and then
        goes on correctly, earns the points here.

    Examples
    --------
    >>> from rstutor.course import Question
    >>> text = "Give the standard error of the mean, for s = 6 and n = 9."
    >>> question = Question("error", text, 2.0, tolerance=0.01, mistakes={"n for √n": 6 / 9})
    >>> question.separates()
    True
    """

    def __init__(
        self,
        name: str,
        text: str,
        answer: Any,
        *,
        points: float = 1,
        tolerance: float = 0,
        relative: float = 0,
        mistakes: Mapping[str, Any] | Iterable[tuple[str, Any]] = (),
        labels: Sequence[str] = (),
        probability: bool = False,
        follows: Callable[..., Any] | None = None,
    ) -> None:
        self.name, self.text = check_name(name), text
        self.points = check.positive("points", points)
        self._tolerance = check.non_negative("tolerance", tolerance)
        self._relative = check.non_negative("relative", relative)
        self._is_set, self._answer = isinstance(answer, set | frozenset), as_plain(answer)
        self._is_list = isinstance(self._answer, list) and not self._is_set
        entries = self._answer if isinstance(self._answer, list) else [self._answer]
        if not (entries or self._is_set) or not all(isinstance(e, Real | str) for e in entries):
            raise TypeError(
                f"answer={answer!r:.60} cannot be marked. Use a finite number, a word, "
                "or a list or set of them."
            )
        pairs = mistakes.items() if isinstance(mistakes, Mapping) else mistakes
        self._mistakes = [(mistake, as_plain(value)) for mistake, value in pairs]
        if self._is_set:
            self._mistakes = [(mistake, _as_members(value)) for mistake, value in self._mistakes]
        self._form = self._form_of(entries, [str(label) for label in labels], probability)
        self._follows = follows
        self._follows_from = list(inspect.signature(follows).parameters) if follows else []

    def separates(self, *mistakes: str) -> bool:
        """Check that known mistakes can be told apart from the right answer and from each other.

        Pass the result to `Draw.require`, so that no student gets numbers for which a mistake
        would go unnoticed.

        Parameters
        ----------
        *mistakes : str
            The names of the mistakes to check. By default, all of them are checked.

        Returns
        -------
        bool
            Whether every two of the answers differ, numbers by more than twice the tolerance.
        """
        values = [value for name, value in self._mistakes if name in mistakes or not mistakes]
        pairs = combinations([self._answer, *values], 2)
        return not any(all(self._agreement(a, b, slack=2)) for a, b in pairs)

    @property
    def _needs_every_digit(self) -> bool:
        """Whether it has no tolerance, although a student would round its answer."""
        numbers = [entry for entry in self._entries(self._answer) if isinstance(entry, float)]
        has_decimals = any(not self._is_close(round(x, 1), x, slack=1) for x in numbers)
        return has_decimals and not (self._tolerance or self._relative)

    def _form_of(self, entries: list[Any], labels: list[str], probability: bool) -> Form:
        kind = self._kind_of(entries, labels)
        if check.flag("probability", probability):
            kind = answer_parsing.PROBABILITY
            if not all(isinstance(entry, int | float) and 0 <= entry <= 1 for entry in entries):
                raise ValueError(
                    f"answer={self._answer!r:.60} is not a probability. Use a number from 0 to 1."
                )
        words = set(map(normalise, labels))
        if labels and self._is_list and len(words) != len(entries):
            raise ValueError(
                f"labels={labels!r:.60} must have a different name for each entry of the answer, "
                f"which has {len(entries)}."
            )
        if labels and not self._is_list and not words.issuperset(map(normalise, entries)):
            raise ValueError(f"labels={labels!r:.60} does not include the answer. Add it.")
        return Form(kind, len(entries) if self._is_list else None, self._is_set, labels)

    def _kind_of(self, entries: list[Any], labels: list[str]) -> str:
        if not (entries or labels):
            return answer_parsing.MIXED
        if self._is_set and all(re.fullmatch("[A-Za-z]", str(e)) for e in labels or entries):
            return answer_parsing.LETTER
        types = set(map(type, entries or labels))
        if len(types) == 1:
            return _KIND_OF_TYPE[types.pop()]
        return answer_parsing.MIXED if str in types else answer_parsing.NUMBER

    def _scheme(self) -> Scheme:
        solution = f"set({self._answer!r})" if self._is_set else repr(self._answer)
        return Scheme(
            starter=f"{self.name} = None  # {self._form}",
            solution=f"{self.name} = {solution}",
            example="",
            form_check=f"check_form({self.name}, {self._form.arguments}, name={self.name!r})",
            columns={self.name: self.points},
            cases=lambda key: [],
            mark=lambda answer, cases, results: [self._mark(answer)],
        )

    def _mark(self, given: Any, accepted: Sequence[tuple[str, Any]] = ()) -> Mark:
        """Mark an answer. The comment omits the right answer, so that the student can try again.

        `accepted` has other answers that earn the points, each with the reason why.
        """
        if given is None:
            comment = f"There is no answer. Set {self.name} to {self._form}."
            return Mark(self.name, 0, self.points, comment, is_blank=True)
        try:
            value = self._form.read(given)
        except UnreadableAnswer as reason:
            return Mark(self.name, 0, self.points, str(reason), is_unreadable=True)
        right = self._agreement(value, self._answer)
        as_read = format_answer({SET: value} if self._is_set else value)
        understood = ""
        if given not in (value, {SET: value}):
            understood = f"{format_answer(given)} was understood as {as_read}."
        if all(right):
            return Mark(self.name, self.points, self.points, f"Right. {understood}".strip())

        carried = ""
        for why, other in accepted:
            also_right = [a or b for a, b in zip(right, self._agreement(value, other))]
            if self._is_comparable(other) and sum(also_right) > sum(right):
                right, carried = also_right, why
        if all(right):
            comment = f"{understood} {as_read} is not the right answer. {carried}, so it loses "
            return Mark(self.name, self.points, self.points, f"{comment}no more points.".strip())
        if carried:
            understood = f"{understood} {carried} in part, and that part is accepted.".strip()

        verdict = f"{as_read} is wrong."
        if self._is_list:
            positions = [str(position) for position, ok in enumerate(right, 1) if not ok]
            noun = "position" if len(positions) == 1 else "positions"
            verdict = f"{as_read} is wrong in {noun} {listing(positions)}."
        percentage = self._intended_percentage(value, right)
        if percentage:
            advice = answer_parsing.percent_advice(percentage)
        else:
            advice = self._form.warning(value)
        sentences = (understood, verdict, advice, self._diagnosis(value, right))
        comment = " ".join(filter(None, sentences))
        score = self.points * sum(right) / len(right)
        return Mark(self.name, score, self.points, comment, is_ambiguous=bool(percentage))

    def _intended_percentage(self, value: Any, right: list[bool]) -> float | None:
        """The first wrong number, if every wrong number would be right with a percent sign."""
        entries = zip(self._entries(value), self._entries(self._answer), right)
        wrong = [(given, expected) for given, expected, ok in entries if not ok]
        are_percentages = not self._is_set and all(
            isinstance(given, int | float)
            and isinstance(expected, float)
            and 0 < expected <= 1
            and 1 < given <= 100
            and self._is_close(given / 100, expected, slack=1)
            for given, expected in wrong
        )
        return wrong[0][0] if are_percentages else None

    def _diagnosis(self, given: Any, right: list[bool]) -> str:
        """Name the mistakes that explain the most wrong entries, if that is at least half."""
        explained = []
        for name, value in self._mistakes:
            matches = self._agreement(given, value)
            explained.append((name, sum(match and not ok for match, ok in zip(matches, right))))
        most = max((n for _, n in explained), default=0)
        if 2 * most < right.count(False):
            entries = zip(self._entries(given), self._entries(self._answer), right)
            if all(ok or _is_rounded(number, expected) for number, expected, ok in entries):
                return "Give more decimal places."
            return NO_KNOWN_MISTAKE
        names = dict.fromkeys(name for name, n in explained if n == most)
        return f"It fits a known mistake: {'; or '.join(names)}."

    def _entries(self, value: Any) -> list[Any]:
        return list(value) if self._is_list else [value]

    def _is_comparable(self, value: Any) -> bool:
        """Whether a value has the shape of the answer. A mistake may give another, or None."""
        if self._is_set:
            return isinstance(value, list)
        if self._is_list and not (isinstance(value, list) and len(value) == len(self._answer)):
            return False
        return all(isinstance(entry, Real | str) for entry in self._entries(value))

    def _agreement(self, given: Any, expected: Any, slack: float = 1) -> list[bool]:
        """Whether two answers agree: entry by entry for lists, and otherwise as a whole.

        The tolerance is multiplied by `slack`.
        """
        if not (self._is_comparable(given) and self._is_comparable(expected)):
            return [False]
        if self._is_set:
            return [set(map(normalise, given)) == set(map(normalise, expected))]
        pairs = zip(self._entries(given), self._entries(expected))
        return [self._is_close(a, b, slack) for a, b in pairs]

    def _is_close(self, given: Any, expected: Any, slack: float) -> bool:
        if isinstance(given, str) or isinstance(expected, str):
            return normalise(given) == normalise(expected)
        low, high = self._accepted_range(expected, slack)
        if low <= given <= high:
            return True
        # If the question asks for a percentage, "80.5%" counts as 80.5.
        if isinstance(given, Percentage) and self._form.kind != answer_parsing.PROBABILITY:
            return bool(1 < low <= 100 * given <= high)
        return False

    def _accepted_range(self, expected: float, slack: float = 1) -> tuple[float, float]:
        allowed = slack * max(self._tolerance, (self._relative + 1e-12) * abs(expected))
        return expected - allowed, expected + allowed

    def _answer_key(self) -> AnswerKey:
        def accepted(value: Any) -> list[Any]:
            if self._is_set:
                return [" ".join(sorted(map(normalise, value)))]
            return [
                normalise(entry) if isinstance(entry, str) else self._accepted_range(entry)
                for entry in self._entries(value)
            ]

        known = [(name, accepted(v)) for name, v in self._mistakes if self._is_comparable(v)]
        return AnswerKey(self._form, accepted(self._answer), known)


def _is_rounded(given: Any, expected: Any) -> bool:
    """Whether `given` is `expected` rounded to one or more decimal places."""
    is_decimal = isinstance(given, float) and isinstance(expected, float) and given % 1 != 0
    return is_decimal and any(given == round(expected, places) for places in range(1, 9))


def as_plain(value: Any) -> Any:
    """Convert an instructor's value to plain data. A set or a pandas series becomes a list."""
    data = as_data(value.tolist() if hasattr(value, "tolist") else value)
    return data[SET] if isinstance(data, dict) and SET in data else data


def _as_members(members: Any) -> Any:
    """Split a set that was written as text, such as "A, D", into its members."""
    return re.findall(r"[^\s,;]+", members) if isinstance(members, str) else members


def mark_answer(question: Question, answer: Any) -> Mark:
    """Mark any Python value as the answer to a question."""
    return question._scheme().mark(as_data(answer), [], [])[0]
