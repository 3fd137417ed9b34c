"""The problems of the tutorials' games. A player must not know their true means."""

from rstutor.problems.normal import NormalProblem

lunch = NormalProblem(
    means=[16, 15, 18, 16.5], stds=[1.5, 2, 1, 3], names=["Bakery", "Kiosk", "Canteen", "Pizzeria"]
)
routes = NormalProblem(means=[21, 24, 20, 27, 21.5], stds=[4, 3, 4, 3, 4], names="ABCDE")
