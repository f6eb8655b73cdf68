"""What an analysis of limit states returns."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from itertools import combinations

from eosa.limit_states.bounds import Bounds
from eosa.limit_states.estimates import Estimate, Sample
from eosa.limit_states.form import DesignPoint
from eosa.limit_states.sorm import SecondOrder
from eosa.limit_states.variables import Array
from eosa.measures import bits_per_unit
from eosa.systems import EventSystem
from eosa.table import Table, Tabular

__all__ = ["Check", "LimitStateResult"]


@dataclass(frozen=True)
class Check:
    """How FORM or SORM compared with a sample.

    Attributes
    ----------
    agrees
        Whether the sample shows the approximation to be within 10%.
    approximation
        The failure probability that was checked: that of all patterns, whatever the partition.
    sampled
        The sample's failure probability; None if it held no failure, or no survival.
    modes_differ
        Whether the sample refutes a limit state's probability, a mode, the redundancy or the robustness,
        though it confirms the total. False is no proof that they hold: the intervals say how well they do.
    estimates, mode_estimates, entropy_intervals
        The sample's own figures, as on a sampled result. Empty unless it agrees and there are
        several limit states.
    """

    agrees: bool
    approximation: float
    sampled: Estimate | None
    modes_differ: bool = False
    estimates: Mapping[str, Estimate] = field(default_factory=dict, repr=False, compare=False)
    mode_estimates: Mapping[Hashable, Estimate] = field(default_factory=dict, repr=False, compare=False)
    entropy_intervals: Mapping[str, tuple[float, float]] = field(default_factory=dict, compare=False)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class LimitStateResult(Tabular):
    """The failure probability and the modes of a `LimitStateModel`. It prints as a table of its limit states.

    Attributes
    ----------
    method, partition
        How the result was obtained. Sampled modes are always the exact patterns.
    failure_probability, reliability
        Of the system.
    modes
        The system of events, whose components are the limit states.
    probabilities, betas
        Each limit state's own failure probability P_i, and the index −Φ⁻¹(P_i).
    joint
        The matrix of the probabilities that two limit states both fail, with the P_i on its diagonal.
    design_points, second_order, correlations
        From FORM and SORM: by limit state, and the matrix of the products of their directions.
    bounds
        For a series system under FORM or SORM.
    integration_error
        The numerical error of the joint normal integral. It leaves out the error of linearising.
    check
        The comparison with a sample, also when it led to a change of method. None if none was made.
    sample, estimates, mode_estimates
        From sampling: the weighted points, and the interval of each limit state and each mode.
    entropy_intervals
        From sampling: the 95% intervals of ``"redundancy"`` and ``"robustness"``, in bits.
    undefined
        From sampling: the probability that a limit state is undefined, which counts as its failure.
    warnings
        Every reservation about the result.
    """

    method: str
    partition: str
    failure_probability: float
    reliability: float
    modes: EventSystem
    probabilities: Mapping[str, float]
    betas: Mapping[str, float]
    joint: Array
    design_points: Mapping[str, DesignPoint] = field(default_factory=dict)
    second_order: Mapping[str, SecondOrder] = field(default_factory=dict)
    correlations: Array | None = None
    bounds: Bounds | None = None
    integration_error: float | None = None
    check: Check | None = None
    sample: Sample | None = None
    estimates: Mapping[str, Estimate] = field(default_factory=dict)
    mode_estimates: Mapping[Hashable, Estimate] = field(default_factory=dict)
    entropy_intervals: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    undefined: float | None = None
    warnings: tuple[str, ...] = ()

    @property
    def interval(self) -> tuple[float, float] | None:
        """The 95% interval of a sampled failure probability."""
        return self.sample.failure.interval if self.sample else None

    @property
    def standard_error(self) -> float | None:
        """The standard error of a sampled failure probability."""
        return self.sample.failure.standard_error if self.sample else None

    def to_table(self) -> Table:
        """Return each limit state's index and probability."""
        sampled = self.check.estimates if self.check else {}
        records = [
            {"name": name, "beta": self.betas[name], "probability": probability}
            | ({"interval": list(self.estimates[name].interval)} if self.estimates else {})
            | ({"sampled": list(sampled[name].interval)} if sampled else {})
            for name, probability in self.probabilities.items()
        ]
        return Table.from_records("Limit states", records, self._how())

    def pairs(self) -> Table:
        """Return each pair's correlation, probability P_ij and dependence, P_ij / min(P_i, P_j)."""
        rows = []
        for (i, first), (j, second) in combinations(enumerate(self.probabilities), 2):
            both, least = float(self.joint[i, j]), float(min(self.joint[i, i], self.joint[j, j]))
            correlation = None if self.correlations is None else float(self.correlations[i, j])
            rows.append((first, second, correlation, both, both / least if least else None))
        return Table(
            "Pairs of limit states", ("first", "second", "correlation", "probability", "dependence"), rows
        )

    def entropies(self, *, base: float = 2) -> Table:
        """Return the redundancy and the robustness, each with the 95% interval that a sample gives it.

        Under FORM and SORM the interval is that of the check's sample, and None if there is none.
        """
        intervals = self.entropy_intervals or (self.check.entropy_intervals if self.check else {})
        unit = bits_per_unit(base)
        rows = [
            (name, value, [end / unit for end in intervals[name]] if intervals else None)
            for name, value in (
                ("redundancy", self.modes.redundancy(base=base)),
                ("robustness", self.modes.robustness(base=base)),
            )
        ]
        if self.sample:
            return Table("Accuracy of the entropies", ("measure", "value", "interval"), rows)
        note = (
            f"The values are {self.method.upper()}'s; 'sampled' is the 95% interval from the check's sample."
        )
        return Table("Accuracy of the entropies", ("measure", "value", "sampled"), rows, note)

    def importance(self) -> Table:
        """Return the design points: each variable's value and importance factor, where it has any."""
        rows = [
            (name, variable, design.values[variable], share)
            for name, design in self.design_points.items()
            for variable, share in design.importance.items()
            if share
        ]
        return Table("Design points", ("limit_state", "variable", "value", "importance"), rows)

    def _how(self) -> str:
        if self.sample:
            return (
                f"By sampling ({self.sample.scheme}, {self.sample.evaluations:,} points), with 95% intervals."
            )
        how = f"By {self.method.upper()}, an approximation"
        if not (self.check and self.check.sampled):
            return f"{how} that is unchecked."
        low, high = self.check.sampled.interval
        verdict = "confirms" if self.check.agrees else "does not confirm"
        total = "total" if self.partition == "exact" else "total, before it is partitioned,"
        modes = " It refutes the modes." if self.check.modes_differ else ""
        return f"{how} whose {total} a sample {verdict} within 10%: it has {low:.3g} to {high:.3g}.{modes}"

    def __repr__(self) -> str:
        return f"<LimitStateResult: failure probability {self.failure_probability:.4g}. {self._how()}>"
