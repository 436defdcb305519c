"""Lets FMPy validate, build and run FMUs. It reads a list of jobs as JSON, and prints their answers."""

import contextlib
import json
import shutil
import sys

import numpy as np
from fmpy import extract, instantiate_fmu, read_model_description, simulate_fmu
from fmpy.util import compile_platform_binary
from fmpy.validation import validate_fmu


def plain(values):
    return [float(each) if np.isfinite(each) else str(each) for each in np.ravel(values)]


def simulate(fmu, rows=None, **options):
    if rows:
        kinds = [(name, np.float64, np.shape(value)) for name, value in rows[0].items()]
        options["input"] = np.array([tuple(row.values()) for row in rows], dtype=kinds)
    said = []
    try:
        result = simulate_fmu(fmu, logger=lambda *args: said.append(args[-1].decode()), **options)
    except Exception as error:
        return {"error": " ".join([str(error), *said])}
    return {name: plain(result[name]) for name in result.dtype.names}


def describe(fmu):
    variables = read_model_description(fmu).modelVariables
    kinds = {each.name: f"{each.causality} {each.variability}" for each in variables}
    return {"problems": validate_fmu(fmu), "variables": kinds}


def build(fmu):
    compile_platform_binary(fmu, compiler_options="-fPIC -O1 -std=c99 -Wall -Wextra -pedantic -Werror")


def script(fmu, steps):
    """Drives co-simulations in one process. A step is an instance's name, a verb and its arguments."""
    description, folder = read_model_description(fmu), extract(fmu)
    references = {each.name: [each.valueReference] for each in description.modelVariables}
    is_old = description.fmiVersion == "2.0"
    instances, saved, answers = {}, {}, []
    for name, verb, *args in steps:
        if name not in instances:
            instances[name] = own = instantiate_fmu(folder, description, "CoSimulation")
            if is_old:
                own.setupExperiment(startTime=0)
            own.enterInitializationMode()
            own.exitInitializationMode()
        own = instances[name]
        method = lambda old, new: getattr(own, old if is_old else new)
        if verb == "set":
            method("setReal", "setFloat64")(references[args[0]], [args[1]])
        elif verb == "get":
            answers += method("getReal", "getFloat64")(references[args[0]])
        elif verb == "step":
            own.doStep(*args)
        elif verb == "save":
            state = method("getFMUstate", "getFMUState")()
            saved[args[0]] = method("serializeFMUstate", "serializeFMUState")(state)
        else:
            state = method("deSerializeFMUstate", "deserializeFMUState")(saved[args[0]])
            method("setFMUstate", "setFMUState")(state)
    shutil.rmtree(folder)
    return answers


with contextlib.redirect_stdout(sys.stderr):
    answers = [globals()[job.pop("do")](**job) for job in json.load(sys.stdin)]
print(json.dumps(answers))
