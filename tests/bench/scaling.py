"""`scaling.py CEIFA [JOB...]` runs each job at its usual size and at ten times that, and prints the time and memory.

The last column is how many times as much there is to do. A job whose time or memory grows by more needs mending.
"""

from __future__ import annotations

import json
import math
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

Experiment = dict[str, Any]
SCHAEFER = {"type": "schaefer", "growth": {"type": "logistic", "r": 0.5, "K": 1000}}
BIRTHS_AND_DEATHS = {"birth": {"to": "N", "rate": "b * N"}, "death": {"from": "N", "rate": "0.5 * N + c * N^2"}}


def write_table(name: str, header: str, rows: list[tuple[object, ...]]) -> str:
    Path(name).write_text("\n".join([header] + [",".join(map(str, row)) for row in rows]) + "\n", "utf-8")
    return name


def noise(sigma: float) -> float:
    return random.lognormvariate(0, sigma)


def coast(patches: int, clock: str = "continuous") -> Experiment:
    """Patches in a row, of which the first half are fished."""
    change = "0.5 * N * (1 - N / 100) + 0.2 * laplacian(N, patch)"
    return {
        "indices": {"patch": {"from": 1, "to": patches}},
        "parameters": {"E": 0.2, "fished[patch]": f"patch <= {patches // 2}"},
        "model": {
            "type": "equations",
            "time": clock,
            "equations": {"N[patch]": change if clock == "continuous" else "N + " + change},
            "harvests": {"N[patch]": {"type": "effort", "E": "E * fished"}},
        },
        "initial": {"N": 80},
    }


def competitors(count: int) -> Experiment:
    """Each is fished, and competes with the next."""
    growth = {"type": "logistic", "r": 0.5, "K": 100}
    members = {f"s{i}": {"growth": growth, "harvest": {"type": "effort", "E": 0.1}} for i in range(count)}
    fluxes = {f"c{i}": {"from": f"s{i}", "rate": f"0.001 * s{i} * s{i + 1}"} for i in range(count - 1)}
    return {"model": {"type": "community", "members": members, "fluxes": fluxes}, "initial": dict.fromkeys(members, 50)}


def efforts_of(count: int) -> dict[str, object]:
    return {f"s{i}.harvest.E": {"from": 0, "to": 0.5} for i in range(count)}


def with_analyses(experiment: Experiment, **analyses: object) -> Experiment:
    return {**experiment, "analyses": analyses}


def community(members: int) -> Experiment:
    return with_analyses(competitors(members), simulate={"until": 100}, risk={"until": 20, "step": 1,
                                                                              "noise": {"s0": 0.1}})


def sensitivity(paths: int) -> Experiment:
    draws = {path: {"type": "uniform", "from": 0, "to": 0.3} for path in efforts_of(paths)}
    inner = {"type": "simulate", "until": 20}
    return with_analyses(competitors(paths), sensitivity={"of": inner, "values": ["final_s0"], "draw": draws})


def optimize(paths: int) -> Experiment:
    inner = {"type": "simulate", "until": 20}
    return with_analyses(competitors(paths), optimize={"of": inner, "vary": efforts_of(paths),
                                                       "maximize": "total_yield"})


def nash(pairs: int) -> Experiment:
    players = 2 if pairs == 1 else pairs
    payoffs = {f"s{i}.harvest.E": f"s{i}.harvest.E * final_s{i}" for i in range(players)}
    inner = {"type": "simulate", "until": 20}
    return with_analyses(competitors(players), nash={"of": inner, "vary": efforts_of(players), "players": payoffs})


def basins(points: int) -> Experiment:
    model = {"type": "equations", "equations": {"x": "x * (1 - x - 2 * y)", "y": "y * (1 - y - 2 * x)"}}
    box = dict.fromkeys("xy", {"from": 0, "to": 1})
    return {"model": model, "initial": {"x": 1, "y": 1}, "analyses": {"basins": {"within": box, "points": points}}}


def per_recruit(ages: int) -> Experiment:
    model = {
        "type": "age_structured", "last_age": ages, "mortality": 3 / ages, "weight": "1 - exp(-0.3 * age)",
        "maturity": "age > 3", "selectivity": "age > 2", "steepness": 0.7, "recruits": 3000,
        "harvest": {"type": "effort", "E": 0.1},
    }
    return {"model": model, "analyses": {"per_recruit": {}}}


def life_table(ages: int) -> Experiment:
    table = {
        "survivors": [math.exp(-3 * age / ages) for age in range(ages)],
        "births": [30 / ages * (age > ages / 4) for age in range(ages)],
    }
    model = {"type": "leslie", "life_table": table, "recruitment": {"type": "beverton_holt", "c": 0.001},
             "harvest": {"type": "effort", "E": 0.01}}
    return {"model": model, "initial": {"age0": 1000}, "analyses": {"reference_points": {}}}


def array(patches: int) -> Experiment:
    return with_analyses(coast(patches), simulate={"until": 50}, equilibria={})


def control(clock: str) -> Callable[[int], Experiment]:
    goal = {"control": {"E": {"from": 0, "to": 0.8}}, "maximize": "exp(-0.05 * t) * sqrt(1 + yield)", "until": 20}
    return lambda patches: with_analyses(coast(patches, clock), optimal_control=goal)


def individuals(size: int) -> Experiment:
    return {
        "parameters": {"b": 1, "c": 0.5 / size},
        "model": {"type": "equations", "fluxes": BIRTHS_AND_DEATHS},
        "initial": {"N": size},
        "analyses": {"risk": {"until": 20, "samples": 1000, "demographic": "exact"}},
    }


def counted_patches(patches: int) -> Experiment:
    fluxes = {
        "birth[patch]": {"to": "N", "rate": "N"},
        "death[patch]": {"from": "N", "rate": "0.5 * N + 0.01 * N^2"},
    }
    return {
        "indices": {"patch": {"from": 1, "to": patches}},
        "model": {"type": "equations", "fluxes": fluxes},
        "initial": {"N": 50},
        "analyses": {"risk": {"until": 10, "samples": 200, "demographic": "exact"}},
    }


def particles(years: int) -> Experiment:
    data = write_table("seen.csv", "t,seen", [(t, round(15 * noise(0.2))) for t in range(1, years + 1)])
    observe = {"seen": {"of": "0.3 * N", "error": "poisson"}}
    return {
        "parameters": {"b": 1, "c": 0.01},
        "model": {"type": "equations", "fluxes": BIRTHS_AND_DEATHS},
        "initial": {"N": 50},
        "analyses": {"likelihood": {"data": data, "from": 0, "observe": observe, "demographic": "exact"}},
    }


def groups(sites: int) -> Experiment:
    rates = [random.gauss(0.05, 0.05) for _ in range(sites)]
    rows: list[tuple[object, ...]] = [
        (f"site{k}", t, round(20 * math.exp(rate * t) * noise(0.3))) for k, rate in enumerate(rates) for t in range(15)
    ]
    fit = {
        "data": write_table("nests.csv", "site,year,nests", rows), "groups": "site", "estimate": ["r", "initial.N"],
        "observe": {"nests": {"of": "N", "error": "negative_binomial"}}, "random": ["r"], "bootstrap": 0,
    }
    model = {"type": "equations", "time": "discrete", "equations": {"N": "N * exp(r)"}}
    return {"parameters": {"r": 0}, "model": model, "initial": {"N": 20}, "analyses": {"fit": fit}}


def by_age(years: int, ages: int) -> Experiment:
    numbers = [1000 * math.exp(-2 * age / ages) for age in range(ages)]
    catches: list[tuple[object, ...]] = []
    surveys: list[tuple[object, ...]] = []
    for year in range(2000, 2000 + years):
        fishing = (1 + 0.5 * math.sin(year / 4)) / ages
        survival = math.exp(-fishing - 1 / ages)
        for age, number in enumerate(numbers, 1):
            catches.append((year, age, number * fishing / (fishing + 1 / ages) * (1 - survival) * noise(0.15)))
            surveys.append((year, age, 0.01 * number * noise(0.2)))
        left = [number * survival * noise(0.05) for number in numbers]
        numbers = [1000 * noise(0.4)] + left[:-2] + [left[-2] + left[-1]]
    model = {
        "type": "catch_at_age", "stock_weight": 1, "catch_weight": 1, "maturity": "age > 2", "mortality": 1 / ages,
        "catches": write_table("catches.csv", "year,age,value", catches), "fbar": {"from": 2, "to": 4},
        "surveys": {"data": write_table("surveys.csv", "year,age,value", surveys), "timing": 0},
    }
    return {"model": model, "analyses": {"fit": {"retrospective": 0}}}


def forecast(years: int) -> Experiment:
    targets = {"after": "fit", "targets": [{"catch": 300}] * years}
    return with_analyses(by_age(30, 6), fit={"retrospective": 0}, forecast=targets)


def refits(years: int) -> Experiment:
    rows: list[tuple[object, ...]] = []
    stock = 1000.0
    for year in range(25):
        caught = 140 * math.sin(year / 9)
        rows.append((year, caught, stock * noise(0.1)))
        stock += 0.5 * stock * (1 - stock / 1000) - caught
    data = write_table("stock.csv", "year,catch,index", rows)
    fit = {"data": data, "observe": {"index": {"of": "N", "scale": "free"}}, "estimate": ["growth.r", "growth.K"]}
    loop = {
        "after": "fit", "set": {"harvest": {"type": "quota", "H": 80}}, "until": 25 + years, "samples": 100,
        "noise": {"N": 0.05}, "control": "harvest.H",
        "rules": {"assessed": {"fit": "fit", "advice": "0.8 * fitted.msy * min(1, fitted.stock_status)^2"}},
    }
    model = {**SCHAEFER, "time": "discrete", "harvest": {"type": "series", "data": data, "column": "catch"}}
    return {"model": model, "initial": {"N": "growth.K"}, "analyses": {"fit": fit, "strategies": loop}}


class Job(NamedTuple):
    experiment: Callable[[int], Experiment]
    size: int
    unit: str
    growth: float = 10


JOBS = {
    "community": Job(community, 10, "members"),
    "array": Job(array, 300, "patches"),
    # Each path adds runs, and a state to each.
    "sensitivity": Job(sensitivity, 3, "paths", 64),
    "optimize": Job(optimize, 2, "paths", 100),
    "nash": Job(nash, 1, "pairs", 25),
    "basins": Job(basins, 1024, "starts"),
    "per_recruit": Job(per_recruit, 20, "ages"),
    "life_table": Job(life_table, 50, "ages"),
    "control_of_a_flow": Job(control("continuous"), 5, "patches"),
    "control_of_a_map": Job(control("discrete"), 5, "patches"),
    "individuals": Job(individuals, 100, "individuals"),
    "counted_patches": Job(counted_patches, 20, "patches"),
    "particles": Job(particles, 20, "years"),
    "groups": Job(groups, 10, "sites"),
    "years_by_age": Job(lambda years: by_age(years, 6), 30, "years"),
    # The F of all ages are correlated, so each year has a dense block to factor.
    "ages": Job(lambda ages: by_age(30, ages), 6, "ages", 1000),
    "forecast": Job(forecast, 3, "years"),
    # Each refit reads all the years so far.
    "refits": Job(refits, 20, "years", 36),
}


def measure(ceifa: str, job: Job, size: int) -> tuple[float, float]:
    """The seconds and the megabytes of a whole process on one core."""
    random.seed(1)
    Path("job.yaml").write_text(json.dumps(job.experiment(size), indent=1), "utf-8")
    command = [ceifa, "run", "job.yaml", "--out", "results", "--no-figures", "--quiet", "--threads", "1"]
    start = time.perf_counter()
    with open("messages.txt", "w", encoding="utf-8") as messages:
        _, status, usage = os.wait4(subprocess.Popen(command, stdout=messages, stderr=messages).pid, 0)
    if status != 0:
        sys.exit(Path("messages.txt").read_text("utf-8"))
    return time.perf_counter() - start, usage.ru_maxrss / 1000


def main() -> None:
    ceifa = os.path.abspath(sys.argv[1])
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for name in sys.argv[2:] or JOBS:
            job = JOBS[name]
            (seconds, memory), (later, more) = (measure(ceifa, job, size) for size in (job.size, 10 * job.size))
            print(f"{name + f', {job.size} {job.unit}':34} {seconds:7.3f} s {later:7.2f} s {later / seconds:6.1f}"
                  f" {memory:6.0f} MB {more:6.0f} MB {job.growth:6.0f}", flush=True)


if __name__ == "__main__":
    main()
