"""Ask, in a terminal, for the roles of the columns of an unclear table."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from rstutor._text import printable
from rstutor.tables.ambiguity import LAYOUTS, AmbiguityError, describe
from rstutor.tables.inference.roles import find_column
from rstutor.tables.options import NONE, Options
from rstutor.tables.readers.cells import Column, label, list_columns
from rstutor.tables.reading import Reading


def read_by_asking(read: Callable[[Options], Reading], given: Options) -> tuple[Reading, Options]:
    """Read a table, asking questions until it is clear. Return it with the options that read it."""
    options, shown = given, ""
    while True:
        try:
            return read(options), options
        except AmbiguityError as ambiguity:
            _say(f"\n{ambiguity.cause}")
            if describe(ambiguity.columns) != shown:
                shown = describe(ambiguity.columns)
                _say(f"\n{shown}")
            options = _answer(ambiguity, options, given)


def _answer(ambiguity: AmbiguityError, options: Options, given: Options) -> Options:
    if ambiguity.suggestion:
        _say(f"\n{ambiguity.suggestion.meaning}")
        if _choose("Is that right?", ["Yes", "No"]) == 0:
            return ambiguity.suggestion.options
    if ambiguity.choices:
        changes = list(ambiguity.choices.values())
        chosen = _choose("Which is right?", [*ambiguity.choices, "None of these"])
        if chosen < len(changes):
            return replace(options, **changes[chosen])
    # Start again from the table, and forget any roles that did not work.
    kept = ("header", "sheet", "decimal", "encoding")
    options = Options(where=given.where, **{name: getattr(options, name) for name in kept})
    return _assign(_Columns(ambiguity.columns), options)


class _Columns:
    """Questions whose answers are columns."""

    def __init__(self, columns: list[Column]) -> None:
        self.all = columns

    def several(self, question: str, needed: bool = True) -> tuple[str, ...]:
        while True:
            answer = input(f"{question} ").strip()
            if not (answer or needed):
                return ()
            try:
                return tuple(dict.fromkeys(c.name_among(self.all) for c in self._parse(answer)))
            except ValueError:
                _say("Give letters or headings from the table above, like B, or B, D, or B-D.")

    def one(self, question: str, needed: bool = True) -> str | None:
        while len(names := self.several(question, needed)) > 1:
            _say("Give one column.")
        return names[0] if names else None

    def _parse(self, answer: str) -> list[Column]:
        letters = [column.letter for column in self.all]
        found = [column for column in self.all if answer and column.heading == answer]
        if found and answer.upper() not in letters:
            return found[:1]
        found = []
        # The questions ask for letters, so a letter comes before a heading that looks like one.
        by_spaces = re.fullmatch(r"[A-Za-z]{1,2}(?: +[A-Za-z]{1,2})+", answer)
        for part in answer.split(None if by_spaces else ","):
            ends = [end.strip().upper() for end in part.split("-")]
            if len(ends) <= 2 and set(ends) <= set(letters):
                first, last = sorted(letters.index(end) for end in (ends[0], ends[-1]))
                found += self.all[first : last + 1]
            elif part.strip():
                found.append(find_column(self.all, "column", part))
        if not found:
            raise ValueError(answer)
        if any(c.letter == other.heading.upper() != c.heading for c in found for other in self.all):
            _say(f"These are letters, and not headings, so that is {list_columns(found)}.")
        return found


def _assign(columns: _Columns, options: Options) -> Options:
    looks = [words for words, _ in LAYOUTS.values()]
    chosen = _choose("How is the table arranged?", [*looks, "The headings shown above are wrong"])
    if chosen == len(LAYOUTS) or not columns.all:
        return replace(options, header=_header())
    layout = list(LAYOUTS)[chosen]
    _say("\nAnswer with the letters of the columns, like B, or B, D, or B-D.")
    verb = "are" if layout == "wide" else "name"
    roles: dict[str, Any] = {"system": columns.several(f"Which columns {verb} the systems?")}
    if layout == "rows":
        values = columns.several("Which columns hold the replications?")
        roles |= _one_level(columns, options)
        used = {*values, *roles["system"], *(name for name, _ in roles["where"])}
        names = [column.name_among(columns.all) for column in columns.all]
        roles |= {"value": "*", "ignore": [name for name in names if name not in used]}
    elif layout == "summary":
        roles["value"] = columns.one("Which column has the means?")
        roles["std"] = columns.one(
            "Which has the standard deviations, half-widths or upper limits?"
        )
        counts = columns.one("Which has the numbers of replications? (Enter if none)", False)
        roles["count"] = counts or _number("How many replications does each system have?", 2)
        roles |= _one_level(columns, options)
    else:
        if layout == "long":
            roles["value"] = columns.one("Which column is the response?")
        question = "Which column numbers or names the replications? (Enter if none)"
        roles["replication"] = columns.one(question, needed=False) or NONE
    return replace(options, layout=layout, **roles)


def _one_level(columns: _Columns, options: Options) -> dict[str, Any]:
    """Ask for a condition, which a table needs if it has several rows for each system."""
    name = columns.one("To use only some rows, which column chooses them? (Enter for all)", False)
    if name is None:
        return {"where": options.where}
    cells = find_column(columns.all, "where", name).filled
    levels = [label(cell) for cell in dict.fromkeys(cells)] or [""]
    return {"where": (*options.where, (name, levels[_choose("Which rows?", levels)]))}


def _header() -> tuple[int | str, ...]:
    first = _number("Which row of the file has the headings? (0 if none)", 0)
    if not first:
        return (NONE,)
    return tuple(range(first, first + _number("How many rows do they take?", 1, 5)))


def _choose(question: str, answers: list[str]) -> int:
    _say("\n".join(["", question, *(f"  {n}. {text}" for n, text in enumerate(answers, 1))]))
    return _number("Number (Ctrl-C to stop):", 1, len(answers)) - 1


def _number(question: str, least: int, most: int = 10**6) -> int:
    while True:
        answer = input(f"{question} ").strip()
        if answer.isdecimal() and len(answer) < 10 and least <= int(answer) <= most:
            return int(answer)
        _say(f"Give a whole number from {least} to {most:,}.")


def _say(text: str) -> None:
    print(printable(text))
