"""The formula behind each kind of decision, in symbols."""

from rstutor.trace import events as ev

_OCBA = "T_i ∝ (s_i / gap_i)², and T_best = s_best·√Σ(T_i / s_i)²"
_BY_RULE = {
    "t": "allowance = max(0, t·√(s_i²/T_i + s_j²/T_j) − δ)",
    "paired_t": "allowance = max(0, t·√(S_ij²/T) − δ)",
    "triangle": "allowance = max(0, (δ/2r)·(h²·S_il²/δ² − r))",
    "halving": "systems kept = ⌈k/2⌉",
    "ocba": _OCBA,
    "ocba_rounded": _OCBA,
    "ocba_m": "T_i ∝ (s_i / (ȳ_i − c))²",
    "knowledge_gradient": "KG = σ̃·(ζΦ(ζ) + φ(ζ))",
    "equal": "extra = samples to share / k",
}
_BY_KIND = {
    "ranked": "G′ = the k best sample means in G",
    "budget_checked": "stop when Σ T_i ≥ B",
    "size_computed": "N = max(T, ⌈(h·s/δ)²⌉)",
    "rinott_size_computed": "N = max(T, ⌈(h·s/δ)²⌉)",
    "means_weighted": "weighted mean = W·first mean + (1 − W)·second mean",
    "selected": "select the best mean among those in contention",
}


def formula_of(event: ev.Event) -> str:
    if isinstance(event, ev.Allocated | ev.ScreenedOut):
        return _BY_RULE.get(event.rule, "")
    return _BY_KIND.get(event.kind, "")
