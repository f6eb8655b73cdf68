"""The figures at the head of a report, each with a sentence for a reader who is no specialist."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from eosa.table import cell_text
from faulttree.draw.lettering import counted, figure, unit

__all__ = ["Headline", "headlines", "method_of"]

_MOST_END_STATES = 6
_METHODS = {
    "form": "FORM: each limit state is replaced by its tangent plane at the design point. This is an "
    "approximation, and its error is known only as far as a sample has checked it.",
    "sorm": "SORM: each limit state is replaced by a paraboloid at the design point. This is an "
    "approximation, and its error is known only as far as a sample has checked it.",
    "sampling": "Sampling: the figures are estimates. The same seed gives the same figures.",
    "truncated": "Truncated: modes beyond the greatest order were not judged and count as failure, so the "
    "failure probability is an upper bound.",
}
_EXACT = {
    "modes": "Exact sums over the modes as the model lists them.",
    "levels": "Every state is followed as members break and forces move, with numerical integration over "
    "the loads and strengths where they are shared.",
}


class Headline(NamedTuple):
    """A figure, its unit, and what it means."""

    name: str
    value: str
    sentence: str
    unit: str = ""


def method_of(record: Mapping[str, Any], kind: str) -> str:
    """Describe how a result was computed."""
    usual = (
        "Exact, from a binary decision diagram: no cut set is dropped and no rare-event approximation is "
        "made. Components fail independently, apart from the common causes that the model states."
    )
    return _METHODS.get(record["method"]) or _EXACT.get(kind, usual)


def headlines(record: Mapping[str, Any]) -> list[Headline]:
    """Return the main figures of one entry of an analysis.

    Examples
    --------
    >>> headlines({"method": "exact", "failure_probability": 0.002, "reliability": 0.998})[0].sentence
    'The chance that the system has failed: about 1 in 500.'
    """
    return [*_of_probability(record), *_of_sequences(record), *_of_cut_sets(record), *_of_entropy(record)]


def _odds(probability: float) -> str:
    if not 1e-300 < probability < 0.5:
        return ""
    odds = float(f"{1 / probability:.2g}")
    return f": about 1 in {odds:,.10g}" if odds < 1e10 else f": about 1 in {figure(odds)}"


def _of_probability(record: Mapping[str, Any]) -> Iterator[Headline]:
    if (probability := record.get("failure_probability")) is None:
        return
    when = "" if record.get("time") is None else f" at time {record['time']:g}"
    sentence = f"The chance that the system has failed{when}{_odds(probability)}."
    if record["method"] in ("form", "sorm"):
        sentence += f" An approximation, by {record['method'].upper()}."
    if record.get("interval"):
        low, high = map(cell_text, record["interval"])
        sure = (
            "With 95% confidence it"
            if record["method"] == "sampling"
            else "Allowing for what was left out, it"
        )
        sentence += f" {sure} lies between {low} and {high}."
    yield Headline("Failure probability", cell_text(probability), sentence)
    yield Headline("Reliability", cell_text(record["reliability"]), f"The chance that it works{when}.")


def _of_sequences(record: Mapping[str, Any]) -> Iterator[Headline]:
    if not record.get("event_trees"):
        return
    trees, sequences = record["event_trees"], record["sequences"]
    opening = trees[0]["initiator"] if len(trees) == 1 else counted(len(trees), "initiating event")
    yield Headline("Sequences", counted(len(sequences)), f"The outcomes that can follow {opening}.")
    if len(trees) == 1 and trees[0]["frequency"] is not None:
        sentence = f"How often {opening} occurs, in the model's unit of time."
        yield Headline("Initiator frequency", cell_text(trees[0]["frequency"]), sentence)
    for end in record["end_states"][:_MOST_END_STATES] if len(trees) == 1 else ():
        sentence = f"The chance of this end state once {opening} has occurred{_odds(end['probability'])}."
        if end["frequency"] is not None:
            sentence += f" Its frequency is {cell_text(end['frequency'])}."
        yield Headline(f"End state {end['name']}", cell_text(end["probability"]), sentence)
    for total in record.get("end_state_totals", ())[:_MOST_END_STATES]:
        if total["frequency"] is not None:
            sentence = "How often this end state occurs, over all initiators."
            yield Headline(f"End state {total['name']}", cell_text(total["frequency"]), sentence)
    if not record["end_states"]:
        likeliest = max(sequences, key=lambda sequence: sequence["probability"])
        sentence = f"The chance of {likeliest['name']} once {likeliest['initiator']} has occurred."
        yield Headline("Likeliest sequence", cell_text(likeliest["probability"]), sentence)


def _of_cut_sets(record: Mapping[str, Any]) -> Iterator[Headline]:
    if not (cuts := record.get("minimal_cut_sets")):
        return
    sentence = "The least combinations of failures that fail the system."
    if not cuts["count"]:
        sentence = "No combination of failures was found that fails the system."
    elif (order := min(cuts["by_order"])) == 1:
        sentence += f" Single points of failure: {counted(cuts['by_order'][1])}."
    elif order:
        sentence += f" It takes at least {order} components."
    else:
        sentence = "The system has failed even when every component works."
    yield Headline("Minimal cut sets", counted(cuts["count"], exact=True), sentence)


def _of_entropy(record: Mapping[str, Any]) -> Iterator[Headline]:
    measures = record.get("eosa", {})
    for key, modes in (
        ("redundancy", "ways of working"),
        ("robustness", "ways of failing"),
        ("entropy", "modes"),
    ):
        if (value := measures.get(key)) is not None:
            exponent = value * math.log10(measures["base"])
            alike = figure(10**exponent) if exponent < 300 else f"1e{exponent:.0f}"
            sentence = (
                f"How evenly probability is spread over its {modes}. Their effective number is {alike}."
            )
            yield Headline(key.capitalize(), f"{value:.4g}", sentence, unit(measures["base"]))
