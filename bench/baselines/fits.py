"""Fits the heater or the tanks with CasADi's exact Jacobian and SciPy's least_squares.

One Runge-Kutta step to a row is exact enough for both, and far quicker than CVODES.
Reads the log as JSON, and prints the values and the best time in ms, from building to answer.
"""
import json
import sys
import time

import casadi as ca
import numpy as np
from scipy.optimize import least_squares

job = json.load(sys.stdin)
inputs, data, h = np.array(job["u"]).T, np.array(job["y"]).T, job["period"]


def heater(p):
    def slopes(x, u):
        flow = p[3] * (x[1] - x[0])
        heat = p[:2] * u - p[2] * (x[:2] - p[5]) + ca.vertcat(flow, -flow)
        return ca.vertcat(heat, (x[:2] - x[2:]) / p[4])

    return ca.SX([21, 20, 21, 20]), slopes, lambda x: x[2:]


def tanks(p):
    def slopes(x, u):
        down, out = p[1] * ca.sqrt(ca.fmax(x[0], 1e-12)), p[2] * ca.sqrt(ca.fmax(x[1], 1e-12))
        return ca.vertcat(p[0] * u - down, down - out)

    return ca.vertcat(p[3], 5), slopes, lambda x: ca.fmin(x[1], 10)


def fitted():
    p = ca.SX.sym("p", len(job["start"]))
    first, slopes, output = {"heater": heater, "tanks": tanks}[job["name"]](p)
    x, u = ca.SX.sym("x", first.numel()), ca.SX.sym("u", len(inputs))
    k1 = slopes(x, u)
    k2 = slopes(x + h / 2 * k1, u)
    k3 = slopes(x + h / 2 * k2, u)
    after = x + h / 6 * (k1 + 2 * k2 + 2 * k3 + slopes(x + h * k3, u))
    march = ca.Function("step", [x, u, p], [after, output(x)]).mapaccum(data.shape[1])
    values = ca.MX.sym("values", p.numel())
    errors = ca.vec(march(ca.Function("first", [p], [first])(values), inputs, values)[1] - data)
    residuals = ca.Function("residuals", [values], [errors])
    jacobian = ca.Function("jacobian", [values], [ca.jacobian(errors, values)])
    return least_squares(
        lambda v: residuals(v).full().ravel(), job["start"], lambda v: jacobian(v).full(), x_scale="jac"
    ).x


times = []
for _ in range(job["rounds"]):
    began = time.perf_counter()
    found = fitted()
    times.append(1000 * (time.perf_counter() - began))
print(json.dumps({"values": list(found), "time": min(times)}))
