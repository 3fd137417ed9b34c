"""What a step of the player costs in the kernel: words, plots and the PNG."""

import random
import statistics

from measuring import head, ms, race, row, seconds

import rstutor as rs


def main():
    log = rs.FourStage().run(rs.MM1Problem(), 1).log
    player = rs.Player(log)

    def anew(position):
        # Only the drawing is timed, not the making of axes, legends and limits.
        figures[position]._repr_png_()

    figures = [rs.draw_frame(log, position) for position in range(len(log))]
    step, redraw, rebuild = race(
        len(log),
        lambda position: setattr(player, "position", position),
        anew,
        lambda position: rs.draw_frame(log, position)._repr_png_(),
    )
    head("Case", "Time", "Ratio")
    row("A step through the default run", ms(step), "")
    row("Building and drawing the same figure anew", ms(rebuild), f"{rebuild / step:.1f} steps")
    row("Only saving that figure, once built", ms(redraw), f"{redraw / step:.1f} steps")

    long = rs.KnowledgeGradient(budget=50_100).run(rs.NormalProblem.slippage(10, 0.01), 1).log
    row(f"Opening a log of {len(long):,} events", ms(seconds(rs.Player, long)), "")
    player, rng = rs.Player(long), random.Random(1)
    steps = [seconds(setattr, player, "position", 50_000 + i) for i in range(100)]
    seeks = [seconds(setattr, player, "position", rng.randrange(len(long))) for _ in range(200)]
    step = statistics.mean(steps)
    for name, seek in (("mean", statistics.mean(seeks)), ("slowest", max(seeks))):
        row(f"Seeking in it, {name} of 200", ms(seek), f"{seek / step:.1f} steps")


if __name__ == "__main__":
    main()
