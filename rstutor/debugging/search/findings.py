"""What a search found, in words. Each sentence says how much was tried."""

from rstutor._text import count
from rstutor.debugging.search.functions import Line
from rstutor.debugging.search.search import Search
from rstutor.engine.recording.user_code import file_name


def reason_for_failure(search: Search) -> str:
    """Why the procedure does not agree with the reference, or nothing if it does."""
    outcomes, tried = search.outcomes.values(), count(len(search.outcomes), "problem")
    counts = {
        "decides differently": sum(bool(each.fault) for each in outcomes),
        "ends with an error": sum(bool(each.error) and not each.is_too_slow for each in outcomes),
        "does not finish in time": sum(each.is_too_slow for each in outcomes),
    }
    if failures := [f"{does} on {n:,}" for does, n in counts.items() if n]:
        return f"of the {tried} tried, it {' and '.join(failures)}."
    if search.is_interrupted:
        return f"unknown, because Ctrl-C stopped the check after {tried}."
    return ""


def notes_on(search: Search, name: str) -> list[str]:
    if search.smallest is None:
        notes = _on_agreement(search)
    elif search.has_other_direction:
        notes = [_on_direction(search, name)]
        notes += ["If you did not, read on.", *_on_lines(search)] if search.lines else []
    else:
        notes = [_on_mistake(search), *_on_lines(search), *_on_smallest_run(search)]
    stopped = "Ctrl-C stopped the search early." if search.is_interrupted else ""
    return list(filter(None, [*notes, search.trials.assumptions, stopped]))


def _on_agreement(search: Search) -> list[str]:
    tried = count(len(search.outcomes), "problem")
    notes = [f"Every decision agrees on {tried}. That is evidence, and not a proof."]
    if search.is_out_of_time:
        notes.append("There was no time for more problems. A larger seconds= allows more.")
    excesses = [
        outcome.log._store.end.total_samples - budget
        for trial, outcome in search.outcomes.items()
        if outcome.log and (budget := getattr(trial.reference, "budget", None))
        if trial.size[1] <= budget
    ]
    if over := [excess for excess in excesses if excess > 0]:
        notes.append(
            f"On {len(over):,} of them it takes more than its budget, by at most "
            f"{count(max(over), 'observation')}. Some textbooks let the last round do that."
        )
    return notes


def _on_direction(search: Search, name: str) -> str:
    assert search.smallest is not None
    maximizes = vars(type(search.smallest[0].procedure)).get("_maximizes", False)
    return (
        f"It agrees on all of them if it seeks the {'smallest' if maximizes else 'largest'} "
        f"mean. If you meant that, use rs.procedure({name}, maximize={not maximizes})."
    )


def _on_mistake(search: Search) -> str:
    runs = count(search.n_reproduced, "run")
    said = (
        f"One known mistake reproduces the {runs} that we tested it on: {search.mistake}. "
        "Your bug may be another one with the same effect."
    )
    return said if search.mistake else ""


def _on_smallest_run(search: Search) -> list[str]:
    assert search.smallest is not None
    trial, outcome = search.smallest
    notes = [f"The smallest failing run found is {trial}.", outcome.error]
    if audit := search.audit:
        notes.append(
            f"At event {audit.position} it {audit.found}, but the correct run {audit.expected}."
        )
    if outcome.is_too_slow:
        notes.append("If the code is only slow, pass a larger seconds= to check_procedure.")
    return notes


def _on_lines(search: Search) -> list[str]:
    locator = search.locator
    if locator is None:
        return []
    if not locator.functions:
        return ["We cannot point to a line, because Python has no current source for this code."]

    def shown(line: Line) -> str:
        function, n = line
        place = f"line {n} of {file_name(function.code)}, in {function.code.co_name}"
        return f"{place}: {function.line(n).strip()}"

    suspects = [f"Suspect: {shown(line)}" for line in search.suspects]
    inputs = [
        f"The slip may also be where one of its variables is set, at {shown(line)}"
        for line in search.lines[len(suspects) :]
    ]
    # An absent quantity says nothing if a crash came first, or if a repair leaves it absent.
    is_irrelevant = locator.repairs and locator.repairs[0].n_held == locator.evidence.n_held
    quantities = locator.evidence.sentence(with_missing=not (search.crash_lines or is_irrelevant))
    return [*suspects, _evidence_for_lines(search), *inputs, quantities]


def _evidence_for_lines(search: Search) -> str:
    locator, lines = search.locator, search.suspects
    assert locator is not None
    if locator.repairs:
        which = "this line" if len(lines) == 1 else "any one of these lines"
        problems = count(locator.n_trials, "problem")
        return f"After a small edit of {which} it agrees on {problems}; report.fix shows one edit."
    said = f"None of the {count(locator.n_tried, 'small edit')} that we tried makes it agree."
    if not locator.is_complete and not search.is_interrupted:
        said += " There was no time for the others; a larger seconds= allows more."
    if search.crash_lines:
        return f"{said} So this is only the line where it crashes."
    if lines:
        return f"{said} The only evidence is a value there that is near the correct one, but wrong."
    if locator.is_complete:
        return f"{said} It may need a larger change, or have several bugs."
    return said
