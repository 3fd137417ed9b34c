"""What happened to one system, in words."""

from collections.abc import Iterable
from statistics import fmean

from rstutor._text import count, digits_to_tell, num
from rstutor.trace import events as ev
from rstutor.trace.header import Header

_MOST_LINES, _MOST_VALUES = 14, 10
_UNSELECTED = "still in contention"


def tell_story(header: Header, events: Iterable[tuple[int, ev.Event]], system: int) -> str:
    """The story of `system` from the events that mention it, each with its position."""
    values: list[float] = []
    lines: list[str] = []
    total, left = 0.0, ""
    for position, event in events:
        if isinstance(event, ev.Sampled):
            i = event.systems.tolist().index(system)
            end = int(event.counts[: i + 1].sum())
            new = event.values[end - event.counts[i] : end].tolist()
            values += new
            total += sum(new)
            line = f"{count(len(new), 'observation')}; mean of {len(values):,} so far: "
            line += num(total / len(values), 4)
        elif isinstance(event, ev.T0Chosen):
            line = "its pilot observations are set aside" if values else ""
            values, total = [], 0.0
        else:
            line, leaves = _decision(header, event, system)
            left = left if leaves is None else line if leaves else ""
        if line:
            lines.append(f"  event {position}: {line}.")
    title = f"System {header.name(system)}"
    if not lines:
        return f"{title} takes no part: it has not been drawn or sampled."
    if len(lines) > _MOST_LINES:
        lines[4:-8] = [f"  … {len(lines) - 12:,} more steps …"]
    if values:
        shown = ", ".join(num(value, 4) for value in values[:_MOST_VALUES])
        lines.append(f"Observations: {shown}{', …' if len(values) > _MOST_VALUES else ''}")
        title += f" has {count(len(values), 'observation')}, with mean {num(fmean(values), 4)}"
    why = "How it ended" if left.startswith(_UNSELECTED) else "Why it left"
    return "\n".join([f"{title}.", *lines, *([f"{why}: {left}."] if left else [])])


def _decision(header: Header, event: ev.Event, system: int) -> tuple[str, bool | None]:
    """What a decision meant for the system, and whether it now leaves (None: no change)."""
    if isinstance(event, ev.Selected):
        return _ending(header, event, system)
    if isinstance(event, ev.ScreenedOut):
        return _screening(header, event, system)
    listed = getattr(event, "systems").tolist()  # noqa: B009
    if system not in listed:
        return "", None
    i = listed.index(system)
    if isinstance(event, ev.SubsetDrawn):
        return "drawn at random into G", False
    if isinstance(event, ev.Ranked):
        rank = f"ranked {i + 1} of {len(listed)} by sample mean"
        if i < event.keep:
            return f"{rank}, so it is kept", False
        return f"{rank}, and only the best {event.keep} are kept", True
    if isinstance(event, ev.Allocated) and event.counts[i]:
        return f"allocated {int(event.counts[i]):,} more", None
    if isinstance(event, ev.SizeComputed):
        return f"a variance of {num(event.variances[i])} calls for N = {event.sizes[i]:,}", None
    if isinstance(event, ev.MeansWeighted):
        return f"its weighted mean is {num(event.means[i], 4)}", None
    return "", None


def _screening(header: Header, event: ev.ScreenedOut, system: int) -> tuple[str, bool | None]:
    if system not in event.systems:
        beaten = event.systems[event.by == system] if len(event.by) else []
        if len(beaten):
            return f"it screens out {header.list_names(beaten)}", None
        return ("survives screening" if event.rule != "triangle" else ""), None
    i = event.systems.tolist().index(system)
    if event.rule == "halving":
        return "dropped for being in the worse half", True
    if not (len(event.by) and len(event.gaps) and len(event.allowances)):
        return "screened out", True
    gap, allowance = event.gaps[i], event.allowances[i]
    digits = digits_to_tell(gap, allowance)
    return (
        f"screened out by system {header.name(event.by[i])}, which it trails by "
        f"{num(gap, digits)} where the allowance is {num(allowance, digits)}"
    ), True


def _ending(header: Header, event: ev.Selected, system: int) -> tuple[str, bool | None]:
    if system == event.system:
        return "selected", False
    return f"{_UNSELECTED}, but system {header.name(event.system)} is selected", True
