"""The measures of a list of modes straight from their definitions, and random selections to try them on."""

import math
from decimal import Decimal, localcontext
from itertools import product

import pytest
from hypothesis import strategies as st

from eosa import EventSystem, Mode

CHANCES = st.sampled_from([0.0, 1.0, 0.5, 0.1, 0.1, 0.25, 0.9, 1e-3, 1e-9]) | st.floats(0.01, 0.99)


def near(value, rel=1e-9):
    return pytest.approx(value, rel=rel, abs=0)


def bits(value):
    return pytest.approx(value, rel=1e-9, abs=1e-12)


def order_one(probabilities):
    """−Σ p log p / Σ p, in 60 digits."""
    with localcontext(prec=60):
        positive = [Decimal(p) for p in probabilities if p]
        return (
            float(-sum(p * p.ln() for p in positive) / sum(positive) / Decimal(2).ln()) if positive else 0.0
        )


def conditional(probabilities):
    """Shannon's entropy of the probabilities scaled to sum to 1."""
    with localcontext(prec=60):
        positive = [Decimal(p) for p in probabilities if p]
        total = sum(positive)
        return order_one([p / total for p in positive])


def renyi(probabilities, order):
    positive = [p for p in probabilities if p]
    total = math.fsum(positive)
    if not positive:
        return 0.0
    if order == math.inf:
        return -math.log2(max(positive) / total)
    return math.log2(math.fsum((p / total) ** order for p in positive)) / (1 - order)


def enumerate_modes(probabilities, fails):
    """All 2**n modes of independent components; `fails` is given the set of those failed."""
    modes = []
    for states in product((False, True), repeat=len(probabilities)):
        failed = frozenset(name for name, state in zip(probabilities, states, strict=True) if state)
        probability = math.prod(q if name in failed else 1 - q for name, q in probabilities.items())
        modes.append(Mode(failed, "failure" if fails(failed) else "operational", probability, failed))
    return modes


def enumerated(probabilities, fails):
    return EventSystem(enumerate_modes(probabilities, fails), components=list(probabilities))


def logic(names):
    """Random logic, as text and as a test of a set of failed components."""
    joins = {"&": all, "|": any, "^": lambda values: sum(values) % 2 == 1}

    def join(sign, parts):
        text = f" {sign} ".join(text for text, _ in parts)
        return f"({text})", lambda failed: joins[sign](test(failed) for _, test in parts)

    def vote(parts):
        text = ", ".join(text for text, _ in parts)
        return f"atleast(2, {text})", lambda failed: sum(test(failed) for _, test in parts) >= 2

    def grow(inner):
        several = st.lists(inner, min_size=2, max_size=3)
        return (
            st.builds(join, st.sampled_from("&|^"), several)
            | several.map(vote)
            | inner.map(lambda part: (f"~{part[0]}", lambda failed: not part[1](failed)))
        )

    leaves = st.sampled_from(names).map(lambda name: (name, lambda failed: name in failed))
    return st.recursive(leaves, grow, max_leaves=6)


def selections(names):
    """Random subsystems, as a way to select them from a system and as a test of one mode."""

    def by_failures(least, more):
        most = least + more
        return lambda s: s.with_failures(
            min_order=least, max_order=most
        ), lambda m: least <= len(m.failed) <= most

    def combine(sign, first, second):
        if sign == "&":
            return lambda s: first[0](s) & second[0](s), lambda m: first[1](m) and second[1](m)
        if sign == "|":
            return lambda s: first[0](s) | second[0](s), lambda m: first[1](m) or second[1](m)
        return lambda s: first[0](s) - second[0](s), lambda m: first[1](m) and not second[1](m)

    leaves = st.one_of(
        logic(names).map(lambda part: (lambda s: s.where(part[0]), lambda m: part[1](m.failed))),
        st.sampled_from(["operational", "failure"]).map(
            lambda status: (lambda s: s.with_status(status), lambda m: m.status == status)
        ),
        st.builds(by_failures, st.integers(0, 3), st.sampled_from([0, 1, 9])),
        st.sampled_from([0.25, 0.05, 1e-3, 1e-10]).map(
            lambda cutoff: (lambda s: s.above(cutoff), lambda m: m.probability >= cutoff * (1 - 7e-12))
        ),
    )
    return st.recursive(
        leaves, lambda inner: st.builds(combine, st.sampled_from("&|-"), inner, inner), max_leaves=4
    )


def assert_measures(subsystem, modes):
    """Hold a subsystem to the list of modes that it should consist of."""
    probabilities = [mode.probability for mode in modes]
    assert subsystem.count() == len(modes)
    assert subsystem.probability() == near(math.fsum(probabilities))
    assert subsystem.entropy() == bits(conditional(probabilities))
    assert 0 <= subsystem.entropy() <= subsystem.max_entropy() + 1e-12
    for order in (0, 0.5, 2, math.inf):
        assert subsystem.renyi_entropy(order) == bits(renyi(probabilities, order))
    listed = list(subsystem)
    assert [mode.probability for mode in listed] == near(sorted(probabilities, reverse=True))
    assert {(mode.failed, mode.status) for mode in listed} == {(mode.failed, mode.status) for mode in modes}


def assert_relation(relation, groups):
    """Hold a relation to the lists of modes of its subsystems."""
    union = [mode.probability for mode in {mode for group in groups for mode in group}]
    assert (relation.modes, relation.probability) == (len(union), near(math.fsum(union)))
    assert relation.entropy == bits(conditional(union))
    assert relation.within + relation.between == pytest.approx(conditional(union), abs=1e-11)
    assert [term.modes for term in relation.terms[: len(groups)]] == list(map(len, groups))
    assert sum(term.sign * term.modes for term in relation.terms) == len(union)


def assert_derivatives(build, probabilities, step=1e-6):
    """Hold the derivatives of ``build(probabilities)`` to central differences."""
    derivatives = build(probabilities).sensitivity()
    for name, value in probabilities.items():
        up, down = (build({**probabilities, name: value + change}) for change in (step, -step))
        for measure in ("failure_probability", "entropy", "redundancy", "robustness"):
            difference = (getattr(up, measure)() - getattr(down, measure)()) / (2 * step)
            assert getattr(derivatives, measure)[name] == pytest.approx(difference, rel=1e-5, abs=1e-7)
