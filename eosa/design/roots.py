"""The search for the value of one parameter at which a target is met."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import pairwise

from eosa.budget import checkpoint
from eosa.design.ranges import Range
from eosa.design.targets import Target
from eosa.design.trials import REFUSALS, Problem, Trial
from eosa.errors import ConvergenceError, Error, InputError
from eosa.table import cell_text

__all__ = ["Search", "UnattainableError"]

# Errors in the logarithm of the odds, which are relative errors of the rarer probability.
_SOUGHT, _CLOSE, _ALLOWED = 1e-11, 1e-6, 1e-3
_HOPELESS = 37.0  # odds at which the likelier probability rounds to one
_SCAN = 16
_FACTORS = (1.05, 1.2, 1.5, 2, 3, 5, 10, 100, 1e4, 1e6, 1e9, 1e12)
_EDGE_STEPS = 30
_SECANT_STEPS = 8
_MOST_STEPS = 1200  # enough to halve the way to the least double


class UnattainableError(InputError):
    """No value in the range that was searched meets the target.

    Attributes
    ----------
    attainable
        The least and the greatest value that the target's figure takes there.
    searched
        The least and the greatest value of the parameter for which the model had an answer.
    """

    attainable: tuple[float, float]
    searched: tuple[float, float]


class Search:
    """Tries values of the parameter `name`, the `others` held, and remembers every answer."""

    def __init__(
        self, problem: Problem, name: str, target: Target, others: Mapping[str, float], bounds: Range | None
    ) -> None:
        self._problem, self._name, self._target = problem, name, target
        self._others, self._bounds = others, bounds
        self.trials: dict[float, Trial] = {}
        self._excess: dict[float, float] = {}
        self._refused: dict[float, Error] = {}

    def roots(self, start: float | None) -> list[float]:
        """Return the values that meet the target, the nearest to `start` first.

        With bounds, their whole range is scanned. Without, the search goes outwards from `start` and ends
        at the first crossing.
        """
        if self._bounds is not None:
            for step in range(_SCAN + 1):
                self._probe(self._bounds.value(step / _SCAN))
        elif start is None:
            raise InputError(f"Give bounds for {self._name!r}, or a value to start from.", element=self._name)
        else:
            self._walk(start)
        if not self._excess:
            raise next(iter(self._refused.values()))
        for widen in (self._approach_edges, self._refine_nearest):
            if not self._crossings():
                widen()
        if not (crossings := self._crossings()):
            raise self._unattainable()
        roots, trouble = [], []
        for low, high in crossings:
            try:
                roots.append(self._close_in(low, high))
            except ConvergenceError as error:
                trouble.append(error)
        if not roots:
            raise trouble[0]
        return sorted(set(roots), key=lambda root: root if start is None else abs(root - start))

    def follow(self, guess: float, slope: float) -> float | None:
        """Return the root that secant steps reach from a good guess, or None."""
        last: tuple[float, float] | None = None
        for _ in range(_SECANT_STEPS):
            inside = math.isfinite(guess) and (self._bounds is None or guess in self._bounds)
            if not inside or (excess := self._probe(guess)) is None:
                return None
            if not excess:
                return guess
            if last is not None:
                if excess == last[1]:
                    return None
                slope = (excess - last[1]) / (guess - last[0])
            last, guess = (guess, excess), guess - excess / slope
        return None

    def slope(self, root: float) -> float | None:
        """Return the slope of the odds near a root, from a point that stands clear of the noise."""
        floor = max(_CLOSE, 5 * self.trials[root].noise())
        clear = [x for x, excess in self._excess.items() if abs(excess) > floor and x != root]
        if not clear:
            return None
        nearest = min(clear, key=lambda x: abs(x - root))
        return (self._miss(nearest) - self._miss(root)) / (nearest - root) or None

    def reservations(self, roots: list[float]) -> list[str]:
        """Say what must be known of the first of these roots."""
        notes = []
        if len(roots) > 1:
            others = ", ".join(map(cell_text, roots[1:6]))
            notes.append(f"The target is also met at {self._name} = {others}. Choose one with bounds.")
        if (miss := abs(self._miss(roots[0]))) > _CLOSE and not self.trials[roots[0]].noise():
            notes.append(
                f"The target is met only to a relative error of {miss:.1g} in the rarer probability."
            )
        return notes

    def _miss(self, x: float) -> float:
        return self.trials[x].odds(self._target.side) - self._target.odds

    def _evaluate(self, x: float) -> float:
        """Return the distance from the target, and exactly 0 where it is as good as met."""
        x = float(x)
        if x not in self._excess:
            checkpoint(f"solving for {self._name}")
            trial = Trial(self._problem, {**self._others, self._name: x})
            miss = trial.odds(self._target.side) - self._target.odds
            self.trials[x] = trial
            self._excess[x] = 0.0 if abs(miss) <= max(_SOUGHT, min(trial.noise(), 0.1) / 4) else miss
        return self._excess[x]

    def _probe(self, x: float) -> float | None:
        if x not in self._refused:
            try:
                return self._evaluate(x)
            except REFUSALS as error:
                self._refused[x] = error
        return None

    def _crossings(self) -> list[tuple[float, float]]:
        excess = self._excess
        points = sorted([*excess, *self._refused])
        signs = [(a, b) for a, b in pairwise(points) if excess.get(a, 0) * excess.get(b, 0) < 0]
        return [*((x, x) for x in excess if not excess[x]), *signs]

    def _walk(self, start: float) -> None:
        first = self._evaluate(start)
        ways = [_ladder(start, way) for way in (1, -1)]

        def promise(rungs: list[float]) -> float:
            excess = self._probe(rungs[0])
            return math.inf if excess is None else excess * math.copysign(1, first)

        for rungs in sorted(ways, key=promise) if first else ():
            for x in rungs:
                excess = self._probe(x)
                if self._crossings():
                    return
                if excess is None or (
                    abs(excess + self._target.odds) > _HOPELESS and abs(excess) > abs(first)
                ):
                    break

    def _approach_edges(self) -> None:
        """Look between each value that has an answer and a neighbour that has none."""
        for good, bad in self._edges():
            # Where a probability ends is known. Other edges cost a bisection, and an analysis that does
            # not converge may be slow to say so.
            if good in (0, 1) and self._probe(good + (bad - good) * 1e-9) is None:
                continue
            for _ in range(_EDGE_STEPS if isinstance(self._refused[bad], InputError) else 3):
                middle = (good + bad) / 2
                good, bad = (good, middle) if self._probe(middle) is None else (middle, bad)
                if self._crossings():
                    return

    def _edges(self) -> Iterator[tuple[float, float]]:
        for a, b in pairwise(sorted([*self._excess, *self._refused])):
            if (a in self._excess) != (b in self._excess):
                yield (a, b) if a in self._excess else (b, a)

    def _refine_nearest(self) -> None:
        """Find the peak between the points that were tried, if the one nearest to the target is inside."""
        points = sorted(self._excess)
        sizes = [abs(self._excess[x]) for x in points]
        best = sizes.index(min(sizes))
        if 0 < best < len(points) - 1 and sizes[best] < min(sizes[best - 1], sizes[best + 1]) - _SOUGHT:
            from scipy.optimize import minimize_scalar

            sign, low, high = math.copysign(1, self._excess[points[best]]), points[best - 1], points[best + 1]
            with suppress(*REFUSALS):
                minimize_scalar(
                    lambda x: sign * self._evaluate(x),
                    bounds=(low, high),
                    method="bounded",
                    options={"xatol": (high - low) * 1e-6},
                )

    def _close_in(self, low: float, high: float) -> float:
        if low == high:
            return low
        from scipy.optimize import brentq

        # Sampled results are rough, so a bracket this narrow says all that they can.
        rough = self.trials[low].noise() or self.trials[high].noise()
        xtol = (high - low) * 1e-6 if rough else 5e-324
        root = float(brentq(self._evaluate, low, high, xtol=xtol, maxiter=_MOST_STEPS, disp=False))
        if abs(self._evaluate(root)) <= max(_ALLOWED, 3 * self.trials[root].noise()):
            return root
        across = [x for x, excess in self._excess.items() if excess * self._excess[root] < 0]
        ends = sorted([root, min(across, key=lambda x: abs(x - root))])
        before, after = (cell_text(self._figure(x)) for x in ends)
        methods = dict.fromkeys(self.trials[x].figures.accuracy()["method"] for x in ends)
        advice = f" The method changes there from {' to '.join(methods)}; name one." * (len(methods) > 1)
        raise ConvergenceError(
            f"No value of {self._name!r} gives {self._target}: the {self._target.words} jumps from {before} "
            f"to {after} at {cell_text(root)}.{advice}"
        )

    def _figure(self, x: float) -> float:
        return self.trials[x].figures.number(self._target.figure) or 0.0

    def _unattainable(self) -> UnattainableError:
        name, target = self._name, self._target
        by_odds = sorted(self._excess, key=self._excess.__getitem__)
        least, most = sorted([self._figure(by_odds[0]), self._figure(by_odds[-1])])
        low, high = min(self._excess), max(self._excess)
        if self._excess[by_odds[0]] == self._excess[by_odds[-1]]:
            reach = f"it is {cell_text(least)} throughout"
        else:
            reach = f"the attainable range is {cell_text(least)} to {cell_text(most)}"
        message = (
            f"{str(target).capitalize()} is unattainable: for {name} from {cell_text(low)} to "
            f"{cell_text(high)} {reach}."
        )
        stuck = [x for x, error in self._refused.items() if self._bounds or not isinstance(error, InputError)]
        if stuck:
            x = min(stuck, key=lambda x: abs(x - min(self._excess, key=lambda y: abs(self._excess[y]))))
            message += f" At {cell_text(x)} the model has no answer: {self._refused[x]}"
        error = UnattainableError(message, element=name, value=target.value)
        error.attainable, error.searched = (least, most), (low, high)
        return error


def _ladder(start: float, way: int) -> list[float]:
    """Return values ever further from `start`, which keep its sign. They include 0 and 1, the usual edges."""
    if not start:
        return [way * 10.0**power for power in (-9, -6, -3, -2, -1, 0, 1, 2, 3, 6, 9, 12)]
    rungs = {start * factor**way for factor in _FACTORS}
    if way < 0:
        rungs.add(0.0)
    if start > 0 and (1 - start) * way > 0:
        rungs.add(1.0)
    return sorted(filter(math.isfinite, rungs), key=lambda x: abs(x) * way) or [start]
