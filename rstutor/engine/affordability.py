"""Refuse at once a run whose budget is beyond `max_samples`."""

from typing import Any

from rstutor.engine.runner import MAX_SAMPLES
from rstutor.trace.errors import SampleLimitError


def check_affordable(described: dict[str, Any], max_samples: int) -> None:
    """Check a procedure, as `header_fields` describes it.

    A limit below the default is left to stop the run when it is reached, because that is a way to
    get the first part of a run. A user's own `budget` may count something else, such as money.
    """
    if described["reference"] is None or max_samples < MAX_SAMPLES:
        return
    settings = described["settings"]
    if "procedure" in settings and "total" not in settings:
        check_affordable(settings["procedure"], max_samples)
    for name in ("budget", "total"):
        if isinstance(settings.get(name), int) and settings[name] > max_samples:
            raise SampleLimitError(
                f"{name}={settings[name]:,} passes max_samples={max_samples:,}, so the run could "
                f"not finish. Raise max_samples, or use a smaller {name}."
            )
