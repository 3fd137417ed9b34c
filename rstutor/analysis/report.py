"""Format the advice as the text report of `rstutor select`."""

from typing import Any

from rstutor._text import Table, count, digits_to_tell, num, printable
from rstutor.analysis.advice import Advice, SystemResult
from rstutor.analysis.intervals import Intervals, written
from rstutor.engine.guarantee import statement
from rstutor.procedures.clean_up import CleanUp
from rstutor.procedures.subset_selection import SubsetSelection

_MAX_SHOWN, _SHOWN_OF_MANY = 12, 8
#: The percentages come from `tests/benchmarks/own_data.py`.
_ASSUMPTIONS = (
    "This assumes independent, roughly normal replications, whose numbers were fixed before you "
    "saw the results.\nDo not add runs and repeat the test until one system wins: for a near tie, "
    "that raised the error rate from 3.4% to 14.6%. Use the two steps of --delta instead."
)


def report(advice: Advice, next_command: str | None, differences: Intervals | None) -> str:
    result = advice.record(next_command)
    paragraphs = [
        _how_it_was_read(advice),
        _results_table(advice, result["settings"]).text(),
        repr(differences) if differences else "",
        "\n".join([*(f"Note: {note}" for note in advice.notes), _ASSUMPTIONS]),
        _conclusion(result, advice.first_stage.is_in_doubt),
    ]
    return printable("\n\n".join(filter(None, paragraphs)))


def _how_it_was_read(advice: Advice) -> str:
    reading = advice.reading
    counts, *remarks = reading.explained()
    each = [f"{name} ({len(values):,})" for name, values in reading.systems.items()]
    if len(each) > _MAX_SHOWN:
        each[_SHOWN_OF_MANY:] = [f"and {len(each) - _SHOWN_OF_MANY:,} more"]
    response = reading.response or "not named, and assumed to be the same for all systems"
    return "\n".join(
        [f"Read {counts}. Response: {response}.", f"Systems: {'; '.join(each)}.", *remarks]
    )


def _results_table(advice: Advice, settings: dict[str, Any]) -> Table:
    shown, survivors, waiting = advice.systems, advice.survivors, bool(advice.additional)
    if len(shown) > _MAX_SHOWN:  # show first the systems that need more replications
        room = _MAX_SHOWN if len(survivors) <= _MAX_SHOWN else _SHOWN_OF_MANY
        shown = sorted(shown, key=lambda system: not system.additional)[:room]
    digits = max(4, digits_to_tell(shown[0].mean, shown[-1].mean))
    intervals = {row.system: written(row)[1] for row in advice.mcb}

    def row(s: SystemResult) -> list[str]:
        numbers = [num(s.mean, digits), num(s.std), f"{s.used:,}", intervals.get(s.name, "")]
        cells = [s.name, *numbers, "kept" if s.survives else "out"]
        if waiting:
            cells.append(f"{s.additional:,}" if s.survives else "")
        return cells

    least, most = min(advice.t0.values()), max(advice.t0.values())
    t0 = f"{least:,} to {most:,}" if most > least else f"{least:,}"
    delta = f", delta = {settings['delta']:g}" if settings["delta"] else ""
    title = (
        f"{advice.log.header.procedure} (t0 = {t0}{delta}, alpha = {settings['alpha']:g}, "
        f"{'larger' if settings['maximize'] else 'smaller'} is better) "
        f"keeps {len(survivors):,} of {count(len(advice.systems), 'system')}:"
    )
    header = ["System", "Mean", "Std dev", "Used", "Against the best", "Screening"]
    if waiting:
        header.append("More to run")
    meaning = advice.mcb._table().title
    notes = [f"Against the best: {meaning[0].lower()}{meaning[1:]}."]
    if rest := len(advice.systems) - len(shown):
        short = len(advice.additional) - sum(system.additional > 0 for system in shown)
        needs = f", {short or 'none'} of them needing more replications" if waiting else ""
        notes.insert(0, f"... and {rest:,} more{needs}; --csv FILE or --json lists all.")
    return Table(title, header, [*map(row, shown)], notes)


def _conclusion(result: dict[str, Any], is_in_doubt: bool) -> str:
    settings, additional = result["settings"], result["additional"]
    if additional:
        first = "Deal with the notes above first, because they put these numbers in doubt.\n"
        if result["next_command"]:
            then = (
                "Add them after the old ones, keep every system, and run:\n  "
                f"{result['next_command']}"
            )
        else:
            then = (
                "Then select the survivor with the best mean over all its replications. Do not "
                "screen the new summaries."
            )
        return (
            f"{first if is_in_doubt else ''}"
            f"Run {count(sum(additional.values()), 'more replication')} in all, with new random "
            f"numbers (a larger --delta needs fewer). {then}"
        )
    lines = [] if result["selected"] is None else [f"Selected: {result['selected']}"]
    if is_in_doubt or (settings["delta"] and settings["crn"]):
        lines.append("No guarantee can be given for this result. The notes above say why.")
    elif settings["delta"]:  # NSGS has the same guarantee as CleanUp
        lines.append(f"For normal data, {statement(CleanUp.guarantee, settings)}.")
    else:
        subset = "The subset is this one system" if lines else "The survivors are that subset"
        guarantee = statement(SubsetSelection.guarantee, settings)
        lines.append(f"For normal data, {guarantee}. {subset}.")
    if result["selected"] is None:
        lines.append("To choose one, add --delta D, the smallest difference that matters to you.")
    return "\n".join(lines)
