"""Limit states: speed beside OpenTURNS, coverage of the intervals, and the default method on known problems.

    python benchmarks/limit_states.py [CASES.json] [--seeds N]

CASES.json lists cases, each with ``args`` (the second is a model file, relative to the folder above) and
``expect["results/0/failure_probability"]``.
"""

import argparse
import json
import math
import resource
import sys
import time
import warnings
from functools import partial
from importlib.resources import files
from pathlib import Path

import numpy as np
from scipy.special import gammainc, log_ndtr, ndtr

from eosa import AnalysisWarning, NoAnswerError, Table
from eosa.limit_states import sample_event
from faulttree.formats.document import read_document
from faulttree.formats.limit_states import read_limit_states

# The score, its dimension, the closed-form probability and the scheme.
KNOWN = {
    "plane, common": (lambda u: 1 - u.sum(axis=1) / 2, 4, ndtr(-1), "latin-hypercube"),
    "two regions, 2e-7": (lambda u: 5.2 - np.abs(u.sum(axis=1)) / 2, 4, 2 * ndtr(-5.2), "auto"),
    "a jump, 3e-5": (lambda u: np.where(u[:, 0] > 4, -1.0, 1.0), 2, ndtr(-4), "auto"),
    "five exponentials": (lambda u: -log_ndtr(-u).sum(axis=1) - 0.3, 5, gammainc(5, 0.3), "auto"),
    "plane, 2e-4": (lambda u: 3.5 - u[:, 0], 2, ndtr(-3.5), "subset"),
}


def seconds(work, repeats):
    """Return the least CPU time of some runs, and the last result."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        result = work()
        times.append(time.process_time() - start)
    return min(times), result


def peer_runs(model):
    """Return OpenTURNS's system FORM and its Monte Carlo to 1%, on the same model."""
    import openturns as ot

    ot.Log.Show(ot.Log.NONE)
    marginals = [ot.LogNormalMuSigma(v.mean, v.std).getDistribution() for v in model.variables.values()]
    distribution = ot.JointDistribution(marginals)
    formulas = [state.definition.text.replace("h*", "5*") for state in model.limit_states.values()]

    def event(formula, vector):
        margin = ot.SymbolicFunction(list(model.variables), [formula])
        return ot.ThresholdEvent(ot.CompositeRandomVector(margin, vector), ot.LessOrEqual(), 0.0)

    def form():
        vector = ot.RandomVector(distribution)
        solver = ot.AbdoRackwitz()
        solver.setStartingPoint(distribution.getMean())
        algorithm = ot.SystemFORM(solver, ot.UnionEvent([event(formula, vector) for formula in formulas]))
        algorithm.run()
        return algorithm.getResult().getEventProbability()

    def sampling():
        ot.RandomGenerator.SetSeed(1)
        failure = event(f"min({', '.join(formulas)})", ot.RandomVector(distribution))
        algorithm = ot.ProbabilitySimulationAlgorithm(failure, ot.MonteCarloExperiment())
        algorithm.setBlockSize(10_000)
        algorithm.setMaximumOuterSampling(10_000)
        algorithm.setMaximumCoefficientOfVariation(0.01)
        algorithm.run()
        return algorithm.getResult().getProbabilityEstimate()

    return form, sampling


def speed():
    model = read_limit_states(read_document(str(files("faulttree") / "examples" / "portal-frame.toml")))
    jobs = {
        "system FORM": {"method": "form", "check": False},
        "system FORM, with its check": {"method": "form"},
        "sampling to 1%": {"method": "sampling", "target_cov": 0.01},
        "Latin hypercube to 1%": {"method": "sampling", "target_cov": 0.01, "scheme": "latin-hypercube"},
    }
    for options in jobs.values():
        model.analyze(**options)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    form, sampling = peer_runs(model)
    # The check's length depends on the seed and the machine's speed drifts, so take turns over many seeds.
    ours, peers = {}, []
    for (name, options), peer in zip(jobs.items(), [form, form, sampling, sampling], strict=True):
        turns = [
            (
                seconds(partial(model.analyze, seed=seed, **options), 2),
                seconds(peer, 2 if peer is form else 1),
            )
            for seed in range(20 if peer is form else 1)
        ]
        mine, theirs = (
            (float(np.mean([t for t, _ in runs])), runs[0][1]) for runs in zip(*turns, strict=True)
        )
        ours[name] = mine
        peers.append(theirs)
    rows = [
        (name, result.failure_probability, peer, round(spent, 4), round(theirs, 4), round(spent / theirs, 2))
        for (name, (spent, result)), (theirs, peer) in zip(ours.items(), peers, strict=True)
    ]
    note = (
        "Target: a ratio of at most 1, within 1 GB. FORM's times are means over 20 seeds. "
        "OpenTURNS makes no check, and samples by Monte Carlo. "
        f"Our peak memory: {peak:.0f} MB."
    )
    columns = ("job", "probability", "OpenTURNS", "seconds", "OpenTURNS_seconds", "ratio")
    return Table("The portal frame", columns, rows, note)


def coverage(seeds):
    rows = []
    for name, (score, dimension, exact, scheme) in KNOWN.items():
        samples = (sample_event(score, dimension, scheme=scheme, seed=seed) for seed in range(seeds))
        found = [(sample.failure, sample.scheme) for sample in samples]
        covered = np.mean([estimate.interval[0] <= exact <= estimate.interval[1] for estimate, _ in found])
        ratios = np.array([estimate.probability / exact for estimate, _ in found])
        used = {scheme for _, scheme in found}
        rows.append((name, used, float(covered), round(ratios.mean(), 4), round(ratios.std(), 4)))
    rows.append(("all", None, float(np.mean([row[2] for row in rows])), None, None))
    note = f"Target: about 0.95; chance alone moves a row by ±{2 * math.sqrt(0.95 * 0.05 / seeds):.3f}."
    columns = ("problem", "scheme", "coverage", "mean_ratio", "spread")
    return Table(f"95% intervals over {seeds} seeds", columns, rows, note)


def default_method(cases):
    rows = []
    for case in json.loads(cases.read_text(encoding="utf-8")):
        if "expect" not in case:
            continue
        model = read_limit_states(read_document(cases.resolve().parent.parent / case["args"][1]))
        try:
            spent, result = seconds(model.analyze, 1)
        except NoAnswerError:
            rows.append((case["name"], "no answer", None, None, None, True))
            continue
        ratio = result.failure_probability / case["expect"]["results/0/failure_probability"]
        warned = bool(result.warnings)
        rows.append(
            (
                case["name"],
                result.method,
                round(ratio, 3),
                warned,
                round(spent, 2),
                warned or abs(ratio - 1) <= 0.1,
            )
        )
    note = f"Target: each is within 10% or warns. Silently wrong: {sum(not row[-1] for row in rows)}."
    return Table(
        "With no method named", ("model", "method", "ratio", "warned", "seconds", "sound"), rows, note
    )


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("cases", nargs="?", type=Path)
    parser.add_argument("--seeds", type=int, default=120)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", AnalysisWarning)
    print(speed(), end="\n\n", flush=True)
    print(coverage(arguments.seeds), end="\n\n", flush=True)
    if arguments.cases:
        print(default_method(arguments.cases))


if __name__ == "__main__":
    main()
