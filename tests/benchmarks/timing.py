"""The baseline that solver figures are given against, and a fair way to time two things."""

import statistics
import time

import numpy as np
from scipy.integrate import solve_ivp


def textbook_recipe(beta=0.3, gamma=0.1, population=1000.0, infected=1.0, days=160):
    """SIR as most tutorials solve it: RK45 on a plain Python function at 1e-8, with an output each day."""

    def rates(_, y):
        s, i, _ = y
        return [-beta * s * i / population, beta * s * i / population - gamma * i, gamma * i]

    start = [population - infected, infected, 0.0]
    return solve_ivp(rates, (0, days), start, rtol=1e-8, atol=1e-8, t_eval=np.arange(days + 1))


def median_seconds(*contenders, rounds=50):
    """The median time of each, taken in turns so that a busy moment slows them alike."""
    times = [[] for _ in contenders]
    for _ in range(rounds + 1):
        for contender, own in zip(contenders, times, strict=True):
            started = time.perf_counter()
            contender()
            own.append(time.perf_counter() - started)
    return [statistics.median(own[1:]) for own in times]
