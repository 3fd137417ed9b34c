"""The guarantee of the procedure that made a log, in words."""

from typing import Any, NamedTuple

from rstutor._frozen import fields_of
from rstutor.engine.guarantee import (
    NO_GUARANTEE,
    Guarantee,
    assumptions,
    declared_guarantee,
    statement,
)
from rstutor.engine.procedure import BUILT_IN, procedure_from
from rstutor.procedures.zeroth_stage import ZerothStage
from rstutor.trace.header import Header


class LoggedGuarantee(NamedTuple):
    """`inherited_from` names the built-in procedure, if a user's class only derives from it."""

    guarantee: Guarantee
    settings: dict[str, Any]
    inherited_from: str = ""

    @property
    def returns_subset(self) -> bool:
        return self.guarantee.kind in ("subset", "best m")


def guarantee_in(header: Header) -> LoggedGuarantee | None:
    """None if the procedure declares no guarantee, or if the header does not make sense."""
    name, reference, settings = header.procedure, header.reference, header.settings
    inner = settings.get("procedure")
    try:
        if reference == ZerothStage.__name__ and isinstance(inner, dict):
            name, reference, settings = inner["name"], inner["reference"], inner["settings"]
        if header.guarantee is not None:
            found = LoggedGuarantee(Guarantee(**header.guarantee), settings)
        else:
            procedure = procedure_from(BUILT_IN[str(reference)], settings)
            inherited_from = "" if name == reference else str(reference)
            guarantee = declared_guarantee(procedure) or NO_GUARANTEE
            found = LoggedGuarantee(guarantee, fields_of(procedure), inherited_from)
        statement(found.guarantee, found.settings)  # it fails if a setting is not a number
    except (LookupError, TypeError, ValueError):
        return None
    return found


def aims_at_subset(header: Header) -> bool:
    """Whether the procedure's result is a subset, and not one system."""
    found, inner = guarantee_in(header), header.settings.get("procedure")
    if found and found.returns_subset:
        return True
    reference, settings = header.reference, header.settings
    if isinstance(inner, dict) and isinstance(inner.get("settings"), dict):
        reference, settings = inner.get("reference"), inner["settings"]
    size = settings.get("k" if reference == "OrdinalOptimization" else "m")
    return reference is not None and isinstance(size, int) and size > 1


def describe_guarantee(header: Header) -> str:
    found = guarantee_in(header)
    if found is None:
        return "It declares no guarantee."
    guarantee, settings, inherited_from = found
    if guarantee.kind == "none":
        return "It declares no guarantee." if inherited_from else "It has no guarantee."
    said = statement(guarantee, settings)
    if guarantee.assumes:
        said += f", assuming {assumptions(guarantee)}"
    if header.crn and "independent" in guarantee.assumes:
        return f"Guarantee, which common random numbers invalidate here: {said}."
    if inherited_from:
        return f"It derives from {inherited_from}, whose guarantee is: {said}."
    return f"{'Declared guarantee' if header.guarantee else 'Guarantee'}: {said}."
