"""The JSON record and the tables of a model of limit states."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from typing import Any

from eosa.errors import AnalysisWarning, ConvergenceError, InputError
from eosa.limit_states.estimates import Estimate
from eosa.limit_states.form import DesignPoint
from eosa.limit_states.model import LimitStateModel
from eosa.limit_states.results import LimitStateResult
from eosa.limit_states.sensitivity import differentiate
from eosa.measures import bits_per_unit
from eosa.table import Table
from faulttree.analysis.summary import Options, Summary

__all__ = ["summarize"]

_MOST_ROWS = 30


def summarize(model: LimitStateModel, options: Options) -> Summary:
    """Analyse the model as the options say.

    Examples
    --------
    >>> from eosa.limit_states import Normal
    >>> summarize(LimitStateModel({"R": Normal(3, 1)}, {"g": "R"}), Options()).record["method"]
    'form'
    """
    if options.sensitivity and options.method == "sampling":
        raise InputError("Sensitivities come from the method 'form' or 'sorm', not 'sampling'.")
    result = model.analyze(
        method=options.method,
        partition=options.partition,
        seed=options.seed or 0,
        target_cov=options.target_cov,
        max_samples=options.max_samples,
        executor=options.executor,
    )
    pairs, modes = result.pairs(), _modes_table(result)
    record: dict[str, Any] = {
        "method": result.method,
        "partition": result.partition,
        "components": len(result.betas),
        "failure_probability": result.failure_probability,
        "reliability": result.reliability,
        **_accuracy(result, options.base),
        "limit_states": [_limit_state(result, name) for name in result.betas],
        "pairs": pairs.to_records(),
        "modes": modes.to_records(),
    }
    tables = [result.to_table()]
    if len(result.betas) > 1:
        if result.sample or (result.check and result.check.agrees):
            tables.insert(0, result.entropies(base=options.base))
        tables += [_shortened(pairs, "probability"), _shortened(modes, "probability")]
    if result.bounds:
        record["bounds"] = {k: list(v) if isinstance(v, tuple) else v for k, v in vars(result.bounds).items()}
        tables += [result.bounds.to_table()] * (len(result.betas) > 1)
    if result.design_points:
        tables.append(_shortened(result.importance(), "importance"))
    if options.sensitivity and (sensitivity := _sensitivity(model, result, options)):
        record["sensitivity"] = sensitivity.to_records()
        tables.append(sensitivity)
    return Summary(name=model.name, record=record, tables=tables, modes=result.modes, result=result)


def _accuracy(result: LimitStateResult, base: float) -> dict[str, Any]:
    record: dict[str, Any] = {}
    if sample := result.sample:
        record |= _spread(sample.failure)
        record |= {"scheme": sample.scheme, "seed": sample.seed, "samples": sample.evaluations}
        record["undefined"] = result.undefined
        record["entropy_intervals"] = _in_base(result.entropy_intervals, base)
    else:
        record["integration_error"] = result.integration_error
    if check := result.check:
        sampled = check.sampled and {"probability": check.sampled.probability, **_spread(check.sampled)}
        record["check"] = {"agrees": check.agrees, "approximation": check.approximation, "sampled": sampled}
        if check.entropy_intervals:
            record["check"]["modes_differ"] = check.modes_differ
            record["check"]["entropy_intervals"] = _in_base(check.entropy_intervals, base)
    return record


def _in_base(intervals: Mapping[str, tuple[float, float]], base: float) -> dict[str, list[float]]:
    return {name: [end / bits_per_unit(base) for end in ends] for name, ends in intervals.items()}


def _spread(estimate: Estimate) -> dict[str, Any]:
    return {"interval": list(estimate.interval), "standard_error": estimate.standard_error}


def _limit_state(result: LimitStateResult, name: str) -> dict[str, Any]:
    record: dict[str, Any] = {
        "name": name,
        "beta": result.betas[name],
        "probability": result.probabilities[name],
    }
    if name in result.estimates:
        record |= _spread(result.estimates[name])
    if result.check and name in result.check.estimates:
        record["sampled"] = list(result.check.estimates[name].interval)
    if design := result.design_points.get(name):
        record |= _design(design)
        record["other_design_points"] = [{"beta": other.beta, **_design(other)} for other in design.others]
        if curved := result.second_order.get(name):
            record |= {**vars(curved), "curvatures": list(curved.curvatures), "form_beta": design.beta}
    return record


def _design(design: DesignPoint) -> dict[str, Any]:
    return {"design_point": dict(design.values), "importance": dict(design.importance)}


def _modes_table(result: LimitStateResult) -> Table:
    sampled = result.check.mode_estimates if result.check else {}
    records = [
        {"name": mode.name, "status": mode.status, "probability": mode.probability}
        | ({"interval": list(result.mode_estimates[mode.name].interval)} if result.sample else {})
        | ({"sampled": list(sampled[mode.name].interval)} if sampled else {})
        for mode in result.modes.list_modes()
    ]
    return Table.from_records(f"Modes, by the partition {result.partition!r}", records)


def _shortened(table: Table, column: str) -> Table:
    if len(table.rows) <= _MOST_ROWS:
        return table
    place = table.columns.index(column)
    rows = sorted(table.rows, key=lambda row: -row[place])[:_MOST_ROWS]
    note = f"The {_MOST_ROWS} greatest of {len(table.rows):,}; --json gives all."
    return Table(table.title, table.columns, rows, note)


def _sensitivity(model: LimitStateModel, result: LimitStateResult, options: Options) -> Table | None:
    reason = "they come from FORM, which was not used"
    if not result.sample:
        try:
            return differentiate(model, result, options.base, options.executor).to_table()
        except ConvergenceError:
            reason = "FORM does not converge once a variable is changed"
    warnings.warn(f"No sensitivities are given: {reason}.", AnalysisWarning, stacklevel=3)
    return None
