"""Errors that end a run early. Each keeps the log, so that nothing observed is lost."""

from rstutor.trace.log import EventLog


class RunError(RuntimeError):
    """The run could not finish. `log` holds all that was observed: pass it as `resume=`."""

    log: EventLog


class SampleLimitError(RunError):
    """The next step would take the run past `max_samples`. None of it was sampled."""


class NeedMoreData(RunError):
    """Recorded replications ran out. `additional` maps each system's name to how many it lacks."""

    additional: dict[str, int]


class Interrupted(RunError, KeyboardInterrupt):
    """Ctrl-C stopped the run."""
