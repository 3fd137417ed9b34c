"""The paper's Table I, what other observations do to it, and settings that do reach 91%."""

from measuring import head, row

import rstutor as rs

FIGURES = ("sum_t", "sum_n", "p_top", "opportunity_cost", "total_samples")
TITLES = ("Σ T_i", "Σ N_i", "P(top 5%)", "E(OC)", "All samples")
RUNS = 1000


def study(procedure, problem, runs=RUNS):
    return rs.evaluate(procedure, problem, runs, seed=1, n_jobs=-1)


def main():
    head("t0", "B", *TITLES)
    for line in rs.table1(RUNS, n_jobs=-1):
        if line.result:
            figures = (getattr(line.result, name) for name in FIGURES)
            row(line.settings["t0"], line.settings["budget"], *figures)

    head("One observation", "t0", *TITLES[1:4])
    for measure, customers in (("system", 1), ("queue", 1000)):
        for t0 in (10, 100):
            problem = rs.MM1Problem(measure=measure, customers=customers)
            procedure = rs.FourStage(t0=t0, budget=50 * t0, min_rounds=1)
            result = study(procedure, problem, RUNS if customers * t0 < 50_000 else 300)
            row(f"{measure}, {customers}", t0, *(getattr(result, name) for name in FIGURES[1:4]))

    head("Changed from the defaults", "P(top 5%)", "All samples")
    for changes in ({"delta": 0.01}, {"delta": 0.005}, {"delta": 0.003}):
        result = study(rs.FourStage(**changes), rs.MM1Problem())
        row(f"δ = {changes['delta']}", result.p_top, result.total_samples)


if __name__ == "__main__":
    main()
