"""rstutor: learn ranking and selection by stepping through its procedures.

The names in `__all__` are the public interface. The modules behind them are private.
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from rstutor._console import allow_any_text
from rstutor.analysis.intervals import difference_intervals, mcb_intervals
from rstutor.debugging.audit import audit
from rstutor.debugging.checkup import check_procedure
from rstutor.debugging.diff import diff
from rstutor.engine.functions.procedure import procedure
from rstutor.engine.guarantee import Guarantee
from rstutor.engine.procedure import Procedure
from rstutor.engine.rule import Rule
from rstutor.engine.run import Run
from rstutor.engine.simulator import Simulator
from rstutor.problems.batched import BatchedProblem
from rstutor.problems.bernoulli import BernoulliProblem
from rstutor.problems.inventory import InventoryProblem
from rstutor.problems.mm1 import MM1Problem
from rstutor.problems.normal import NormalProblem
from rstutor.problems.recorded import RecordedProblem
from rstutor.problems.simulation import SimulationProblem
from rstutor.problems.skewed import SkewedProblem
from rstutor.procedures.alrefaei_almomani import AlrefaeiAlmomani
from rstutor.procedures.bechhofer import Bechhofer
from rstutor.procedures.clark_yang import ClarkYang
from rstutor.procedures.clean_up import CleanUp
from rstutor.procedures.dudewicz_dalal import DudewiczDalal
from rstutor.procedures.equal_allocation import EqualAllocation
from rstutor.procedures.four_stage import FourStage
from rstutor.procedures.good_enough import GoodEnough
from rstutor.procedures.gsp import GSP
from rstutor.procedures.kn import KN
from rstutor.procedures.kn_plus_plus import KNPlusPlus
from rstutor.procedures.knockout import Knockout
from rstutor.procedures.knowledge_gradient import KnowledgeGradient
from rstutor.procedures.koenig_law import KoenigLaw
from rstutor.procedures.nsgs import NSGS
from rstutor.procedures.ocba import OCBA
from rstutor.procedures.ocba_ll import OCBALL
from rstutor.procedures.ocba_m import OCBAm
from rstutor.procedures.ordinal_optimization import (
    OrdinalOptimization,
    alignment_probability,
    smallest_g,
)
from rstutor.procedures.paulson import Paulson
from rstutor.procedures.restricted_subset import RestrictedSubset
from rstutor.procedures.rinott import Rinott, rinott_constant
from rstutor.procedures.sobel_huyett import SobelHuyett
from rstutor.procedures.subset_selection import SubsetSelection
from rstutor.procedures.successive_halving import SuccessiveHalving
from rstutor.procedures.tamhane_bechhofer import TamhaneBechhofer
from rstutor.procedures.top_two_thompson import TopTwoThompson
from rstutor.procedures.zeroth_stage import ZerothStage
from rstutor.studies.evaluation import evaluate
from rstutor.studies.sweeps import compare, sweep
from rstutor.studies.table1 import table1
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

if TYPE_CHECKING:
    from rstutor.views.figure import draw_frame
    from rstutor.views.page import save_html, show_html
    from rstutor.widgets.explorer import T0Explorer
    from rstutor.widgets.game import SelectionGame
    from rstutor.widgets.player import Player

__version__ = "0.1.0"

#: These need matplotlib or ipywidgets, which load only when one of them is first used.
_LAZY = {
    "draw_frame": "views.figure",
    "save_html": "views.page",
    "show_html": "views.page",
    "Player": "widgets.player",
    "SelectionGame": "widgets.game",
    "T0Explorer": "widgets.explorer",
}

__all__ = [
    "GSP",
    "KN",
    "NSGS",
    "OCBA",
    "OCBALL",
    "Allocated",
    "AlrefaeiAlmomani",
    "BatchedProblem",
    "Bechhofer",
    "BernoulliProblem",
    "BudgetChecked",
    "ClarkYang",
    "CleanUp",
    "DudewiczDalal",
    "EqualAllocation",
    "Event",
    "EventLog",
    "FourStage",
    "GoodEnough",
    "Guarantee",
    "InventoryProblem",
    "KNPlusPlus",
    "Knockout",
    "KnowledgeGradient",
    "KoenigLaw",
    "MM1Problem",
    "MeansWeighted",
    "NeedMoreData",
    "NormalProblem",
    "Note",
    "OCBAm",
    "OrdinalOptimization",
    "Paulson",
    "Player",
    "Procedure",
    "Ranked",
    "RecordedProblem",
    "RestrictedSubset",
    "Rinott",
    "RinottSizeComputed",
    "Rule",
    "Run",
    "RunError",
    "SampleLimitError",
    "Sampled",
    "ScreenedOut",
    "Selected",
    "SelectionGame",
    "SimulationProblem",
    "Simulator",
    "SizeComputed",
    "SkewedProblem",
    "SobelHuyett",
    "StageStarted",
    "SubsetDrawn",
    "SubsetSelection",
    "SuccessiveHalving",
    "T0Chosen",
    "T0Explorer",
    "TamhaneBechhofer",
    "TopTwoThompson",
    "ZerothStage",
    "alignment_probability",
    "audit",
    "check_procedure",
    "compare",
    "diff",
    "difference_intervals",
    "draw_frame",
    "evaluate",
    "mcb_intervals",
    "procedure",
    "rinott_constant",
    "save_html",
    "show_html",
    "smallest_g",
    "sweep",
    "table1",
]

allow_any_text(sys.stdout)


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module 'rstutor' has no attribute {name!r}")
    return getattr(import_module(f"rstutor.{_LAZY[name]}"), name)


def __dir__() -> list[str]:
    return __all__
