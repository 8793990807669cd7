"""Runs of flow.yaml with SciPy. The argument is how many."""
import sys

from scipy.integrate import solve_ivp


def rates(_: float, x: list[float], effort: float, r: float) -> list[float]:
    eaten = x[0] / (0.625 + x[0]) * x[1]
    return [r * x[0] * (1 - x[0]) - eaten, eaten - (0.15 + effort) * x[1], effort * x[1]]


runs = int(sys.argv[1])
for k in range(runs):
    run = solve_ivp(rates, (0, 200), [1, 1, 0], "DOP853", args=(0.45 * (k + 0.5) / runs, 1.4), rtol=1e-8, atol=1e-10)
    print(run.y[:, -1])
