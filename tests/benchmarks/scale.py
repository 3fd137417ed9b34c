"""How time and peak memory grow with the number of systems, each case in a new process."""

from measuring import alone, head, row

SIZES = (100, 1000, 10_000)
CASES = {
    "SubsetSelection, slippage": ("SubsetSelection()", "slippage({}, 0.5)"),
    "NSGS, slippage": ("NSGS(delta=0.5)", "slippage({}, 0.5)"),
    "KN, means 1..k": ("KN(delta=0.5)", "evenly_spaced({})"),
    "KN, slippage": ("KN(delta=0.5)", "slippage({}, 0.5)"),
}


def main():
    head("Case", *(f"{k:,} systems" for k in SIZES))
    for name, (procedure, problem) in CASES.items():
        statement = f"rs.{procedure}.run(rs.NormalProblem.{problem}, 1, max_samples=10**8)"
        results = (alone(statement.format(k)) for k in SIZES)
        row(name, *(f"{spent:.2f} s, {peak:.0f} MB" for spent, peak in results))


if __name__ == "__main__":
    main()
