"""rstutor: learn ranking and selection by stepping through its procedures.

The names in `__all__` are the public interface. The modules behind them are private.
"""

from rstutor.formulas.alignment import alignment_probability, smallest_g
from rstutor.formulas.constants import rinott_constant
from rstutor.problems.inventory import InventoryProblem
from rstutor.problems.mm1 import MM1Problem
from rstutor.problems.normal import NormalProblem
from rstutor.problems.simulation import SimulationProblem
from rstutor.problems.skewed import SkewedProblem
from rstutor.procedures.base import Procedure
from rstutor.procedures.bechhofer import Bechhofer
from rstutor.procedures.dudewicz_dalal import DudewiczDalal
from rstutor.procedures.equal import EqualAllocation
from rstutor.procedures.four_stage import FourStage
from rstutor.procedures.halving import SuccessiveHalving
from rstutor.procedures.kn import KN
from rstutor.procedures.kn_plus_plus import KNPlusPlus
from rstutor.procedures.knowledge_gradient import KnowledgeGradient
from rstutor.procedures.nsgs import NSGS
from rstutor.procedures.ocba import OCBA
from rstutor.procedures.ocba_m import OCBAm
from rstutor.procedures.ordinal import OrdinalOptimization
from rstutor.procedures.rinott import Rinott
from rstutor.procedures.run import Run
from rstutor.procedures.simulator import Simulator
from rstutor.procedures.subset import SubsetSelection
from rstutor.trace.errors import NeedMoreData, RunError, SampleLimitError
from rstutor.trace.events import (
    Allocated,
    BudgetChecked,
    Event,
    MeansWeighted,
    Note,
    Ranked,
    RinottSizeComputed,
    Sampled,
    ScreenedOut,
    Selected,
    SizeComputed,
    StageStarted,
    SubsetDrawn,
    T0Chosen,
)
from rstutor.trace.log import EventLog
