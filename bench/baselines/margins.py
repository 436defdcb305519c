"""The margins of each loop on standard input, by python-control.

A delayed or sampled loop is given to it as a fine frequency response, as its polynomial method loses
digits on those. The verdict on a continuous delay comes from Pade's approximation. In a sampled loop
a delay is exact: the input of a period is split at the moment that the delayed tick arrives.
"""
import json
import sys
import warnings

import control
import numpy as np
from scipy.linalg import expm
from scipy.optimize import brentq

warnings.simplefilter("ignore")
POINTS = 6000


def held(plant, period, delay):
    model = control.ss(plant)
    n = model.nstates
    whole = int(np.floor(delay / period + 1e-9))
    rest = max(delay - whole * period, 0)
    joint = np.block([[model.A, model.B], [np.zeros((1, n + 1))]])
    early, late = expm(joint * rest), expm(joint * (period - rest))
    A = np.block([[late[:n, :n] @ early[:n, :n], late[:n, :n] @ early[:n, n:]], [np.zeros((1, n + 1))]])
    B = np.vstack([late[:n, n:], [[1]]])
    system = control.ss(A, B, np.hstack([model.C, [[0]]]), 0, period)
    return system * control.tf([1], [1] + [0] * whole, period)


def in_time_unit(ratio, rate):
    """python-control works on polynomials, and gets them with the crossover near 1."""
    num, den = (np.array(ratio[side]) * rate ** np.arange(len(ratio[side]))[::-1] for side in ("num", "den"))
    return control.tf(num / den[0], den / den[0])


def polished(frequencies, function, grid):
    """Crossings that were interpolated between points of the grid, moved onto the response itself."""
    for frequency in frequencies:
        place = np.clip(np.searchsorted(grid, frequency), 1, len(grid) - 1)
        low, high = grid[place - 1], grid[place]
        yield brentq(function, low, high, xtol=1e-15) if function(low) * function(high) < 0 else frequency


def margins(loop):
    rate = loop["rate"]
    plant, period, delay = in_time_unit(loop["plant"], rate), loop["period"] * rate, loop["delay"] * rate
    unit = abs(plant(1j))
    if period:
        controller = control.tf(loop["controller"]["num"], loop["controller"]["den"], period)
        gain = control.ss(controller * unit) * held(plant / unit, period, delay)
        stable = max(abs(control.feedback(gain).poles())) < 1
        at = lambda w: gain(np.exp(1j * w * period))
        grid, ends = np.geomspace(1e-4, np.pi / period, POINTS), [0, np.pi / period]
    else:
        gain = in_time_unit(loop["controller"], rate) * plant
        rational = gain * control.tf(*control.pade(delay, 12)) if delay else gain
        stable = max(np.roots(control.feedback(rational).den[0][0]).real) < 0
        at = lambda w: gain(1j * w) * np.exp(-1j * w * delay)
        grid, ends = np.geomspace(1e-4, 1e3, POINTS), [0]
    data = control.frd(at(grid), grid, smooth=True) if period or delay else gain
    gains, phases, _, opposed, level, _ = control.stability_margins(data, returnall=True)
    if period or delay:
        gains = [-1 / at(w).real for w in polished(opposed, lambda w: at(w).imag, grid)]
        phases = [np.angle(-at(w), deg=True) for w in polished(level, lambda w: abs(at(w)) - 1, grid)]
    # On data, python-control does not look at the ends of the range.
    gains = [*gains, *(-1 / at(w).real for w in ends if 1e-9 < -at(w).real < 1e9)]
    gains = [each for each in gains if 1e-12 < each < 1e12]
    found = {
        "gain": min(gains, key=lambda each: abs(np.log(each)), default=np.inf),
        "phase": min(phases, key=abs, default=np.inf),
    }
    return {"isStable": bool(stable), **{name: str(value).replace("inf", "Infinity") for name, value in found.items()}}


json.dump([margins(loop) for loop in json.load(sys.stdin)], sys.stdout)
