"""KN with variances that keep learning."""

from rstutor.procedures.kn import KN
from rstutor.procedures.stages import FIRST_STAGE


class KNPlusPlus(KN):
    """KN, but S_il² and h² are recomputed from all the observations after every round.

    A poor first-stage variance then does little harm, and it needs fewer samples than KN. The
    price is the guarantee: 1 − α holds only in the limit as δ shrinks, so keep t0 at 10 or more.
    This version treats observations as independent replications; it does not batch them.

    References
    ----------
    Kim and Nelson (2006), On the asymptotic validity of fully sequential selection procedures for
    steady-state simulation.
    """

    pseudocode = (
        FIRST_STAGE,
        ("S_il² = variance of the differences; r = t0", "Elimination"),
        ("Drop i if its gap to some l passes W_il(r)", "Elimination", "screened_out"),
        ("Sample each survivor; update S_il² and h²; repeat", "Elimination", "sampled"),
        ("Select the survivor", "", "selected"),
    )
    _updates_variances = True
