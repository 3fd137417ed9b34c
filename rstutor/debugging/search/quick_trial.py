"""Trying a problem again and again, for thousands of edits, of which nearly all are wrong."""

import numpy as np

from rstutor._arrays import as_intp, floats, ints
from rstutor.debugging.audit import judge
from rstutor.debugging.deadline import deadline
from rstutor.debugging.ocba_rounds import Observed, Rounds, observed_in
from rstutor.debugging.search.trial import Trial
from rstutor.engine.functions.calls import Calls
from rstutor.engine.functions.procedure import FunctionProcedure
from rstutor.engine.procedure import start
from rstutor.engine.settings import n_drawn
from rstutor.procedures.ocba import OCBA


class QuickTrial:
    """It stops a run soon after the correct one would end, and audits only a close call."""

    def __init__(self, trial: Trial) -> None:
        self.trial, self._limit = trial, int(1.3 * trial.size[1]) + 20
        self._calls: Calls | None = None
        #: A function's log follows from its calls and its result, which many edits have in common.
        self._verdicts: dict[object, bool] = {}

    def passes(self, seconds: float) -> bool:
        procedure = self.trial.procedure
        try:
            if isinstance(procedure, FunctionProcedure):
                return self._function_passes(procedure, seconds)
            return self._class_passes(seconds)
        except KeyboardInterrupt:
            raise
        except (Exception, SystemExit):
            return False

    def _class_passes(self, seconds: float) -> bool:
        trial = self.trial
        with deadline(trial.procedure, seconds):
            run = trial.procedure.run(trial.problem, trial.seed, max_samples=self._limit)
        if self._at_a_glance(observed_in(run.log), [run.selected]) is False:
            return False
        return judge(run.log, trial.reference)[0] is None

    def _function_passes(self, procedure: FunctionProcedure, seconds: float) -> bool:
        """The function is called directly, since logging would take longer than running it."""
        trial = self.trial
        if self._calls is None:
            sim = start(procedure, trial.problem, trial.seed, self._limit).sim
            self._calls = Calls(sim, -1 if procedure._is_reversed(sim) else 1, None)
        calls = self._calls
        calls.start_again()
        with deadline(procedure, seconds):
            result = procedure._call(calls.simulate, calls._sim)
        key = tuple(calls.systems), tuple(result)
        if key not in self._verdicts:
            losses = floats(calls.values) * (-1 if trial.maximize else 1)
            verdict = self._at_a_glance(Observed(ints(key[0]), losses, len(trial.means)), result)
            self._verdicts[key] = (
                not trial.attempt(10 * seconds).fails if verdict is None else verdict
            )
        return self._verdicts[key]

    def _at_a_glance(self, observed: Observed, result: list[int]) -> bool | None:
        """Whether the run is right, or None if only an audit can tell."""
        reference, correct = self.trial.reference, self.trial.correct
        assert correct is not None
        if type(reference) is OCBA:
            rounds = Rounds(observed, reference)
            if not rounds.has_first_stage or rounds.first_wrong_round() is not None:
                return False
            return result == [rounds.estimates(rounds.last).y.argmin()]
        right = correct._store.end.counts(np.arange(observed.k))
        errors = np.abs(np.bincount(as_intp(observed.systems), minlength=observed.k) - right)
        if not errors.any() and len(self.trial.right_result) == 1:
            return result == self.trial.right_result
        rounds_shares = isinstance(reference, OCBA) or n_drawn(reference)
        may_round_h = (errors <= 1 + 0.01 * right).all()
        return None if rounds_shares or may_round_h else False
