"""Data frames and records are read in the same way as files."""

import warnings

import numpy as np
import pytest

import rstutor as rs
from rstutor.tables.ambiguity import AmbiguityError

from .tool_exports import BY_FACTORS, FACTORS, TOOLS, A, B


def test_each_operation_is_a_keyword_for_data_frames():
    pandas = pytest.importorskip("pandas")
    header, *rows = TOOLS["Mesa with agents"][0]
    frame = pandas.DataFrame(rows, columns=header)
    last = frame.query("Step == 2 and AgentID == 1")
    wide = last.pivot(index=["doors", "hurry"], columns="iteration", values="wait")
    problems = [
        rs.RecordedProblem(frame, **TOOLS["Mesa with agents"][1]),
        rs.RecordedProblem(frame.to_dict("records"), **FACTORS, where={"Step": 2, "AgentID": 1}),
        rs.RecordedProblem(wide, layout="rows", **FACTORS),
        rs.RecordedProblem({name: pandas.DataFrame({"wait": x}) for name, x in BY_FACTORS.items()}),
    ]
    assert [problem._reading.systems for problem in problems] == [BY_FACTORS] * 4
    table = last.groupby(["doors", "hurry"])["wait"]
    for summary in (table.agg(["mean", "std", "count"]), table.describe()):
        systems = rs.RecordedProblem(summary)._reading.systems
        assert {k: np.std(x) for k, x in systems.items()} == pytest.approx(
            {k: np.std(x) for k, x in BY_FACTORS.items()}
        )
    with pytest.raises(ValueError, match=r"\nA +doors +whole numbers +3 +2; 2; 2; 2\n"):
        rs.RecordedProblem(last[["doors", "hurry", "wait"]])


def test_the_index_of_a_frame_is_read_if_it_is_informative():
    pandas = pytest.importorskip("pandas")
    wide = pandas.DataFrame({"A": A, "B": B})
    with pytest.raises(ValueError, match="layout='rows'"):
        rs.RecordedProblem(wide.T)
    assert rs.RecordedProblem(wide.T, layout="rows")._reading.systems == {"A": A, "B": B}
    footed = pandas.concat([wide, wide.agg(["mean", "std"])])
    assert rs.RecordedProblem(footed)._reading.systems == {"A": A, "B": B}
    described = rs.RecordedProblem(wide.describe())._reading
    assert (len(described.systems["A"]), np.std(described.systems["A"])) == (
        10,
        pytest.approx(np.std(A)),
    )


def test_mesas_own_batch_run_with_agent_reporters():
    mesa = pytest.importorskip("mesa", minversion="3.1")

    class Town(mesa.Model):
        def __init__(self, n=3, seed=None):
            super().__init__(rng=next(seeds))
            for agent in mesa.Agent.create_agents(self, n):
                agent.coins = 0
            total = {"Total": lambda model: sum(model.agents.get("coins"))}
            self.datacollector = mesa.DataCollector(total, {"Coins": "coins"})
            self.datacollector.collect(self)

        def step(self):
            for agent in self.agents:
                agent.coins += self.random.randrange(3)
            self.datacollector.collect(self)

    seeds = iter(range(99))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        records = mesa.batch_run(
            Town,
            {"n": [3, 5]},
            iterations=4,
            max_steps=3,
            data_collection_period=1,
            display_progress=False,
        )
    options = {"system": "n", "value": "Total", "reduce": "last", "ignore": "AgentID"}
    with pytest.raises(AmbiguityError, match="AgentID +whole numbers"):
        rs.RecordedProblem(records)
    last = {(str(row["n"]), row["RunId"]): row["Total"] for row in records}
    systems = rs.RecordedProblem(records, **options)._reading.systems
    assert systems == {n: [x for (m, _), x in last.items() if m == n] for n in "35"}
