"""A loaded model as a function of its parameters, which is what `eosa.design` works on."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from fnmatch import fnmatchcase
from typing import TYPE_CHECKING, Any

from eosa.design.trials import Parametric
from eosa.errors import InputError
from eosa.reservations import collected_warnings, warn_of
from faulttree.analysis.summary import Options
from faulttree.analysis.system import System
from faulttree.formats.model import Model, options_with
from faulttree.formats.overrides import CHANCES
from faulttree.formats.shortcuts import Shortcut, find_shortcut

if TYPE_CHECKING:
    from eosa import EventSystem

__all__ = ["ParametricModel"]

_STEP = 1e-6
_KINDS_HEEDING = {"partition": "limit_states", "max_depth": "levels", "cutoff": "levels"}


class ParametricModel(Parametric):
    """A model, and the way to analyse it, for `solve`, `sweep`, `optimize` and `compare`.

    They make one themselves when given a `Model`. Make your own to choose options or to group parameters.
    A parameter is any name that `Model.with_parameters` takes; a pattern over the components, such as
    ``*.reliability`` or ``pump_?.rate``; a group; or ``time``, the mission time. While only event data
    change, all results share one decision diagram.

    Parameters
    ----------
    model
        A `Model` or a `System`.
    options, **settings
        The `Options` of the analysis, such as ``top``, ``time``, ``method`` and ``partition``.
    groups
        New parameters, each of which sets all the parameters that are listed for it.

    Examples
    --------
    >>> import faulttree as ft
    >>> from eosa.design import solve
    >>> piles = ft.foundation(ft.rectangular_piles(2, 2, reliability=0.9))
    >>> round(solve(ParametricModel(piles), "*.reliability", reliability=0.99).value, 5)
    0.958
    """

    def __init__(
        self,
        model: Model | System,
        options: Options | None = None,
        /,
        *,
        groups: Mapping[str, str | Iterable[str]] | None = None,
        **settings: Any,
    ) -> None:
        if not isinstance(model, Model | System):
            raise InputError(f"Give a loaded model or a System, not a {type(model).__name__}.")
        self.model = model if isinstance(model, Model) else Model("graph", model)
        # The design tools spread whole points over an executor, so one analysis takes none.
        self.options = replace(options_with(options, settings), executor=None)
        if isinstance(model, System) and self.options.engine == "native":
            self.options = replace(self.options, engine=model.engine)
        warn_of(
            f"--{name.replace('_', '-')} has no effect on {self.model.name!r}."
            for name, kind in _KINDS_HEEDING.items()
            if getattr(self.options, name) is not None and self.model.kind != kind
        )
        self._members: dict[str, tuple[str, ...]] = {}
        self._unknown: set[str] = set()
        self._shortcuts: dict[tuple[str, ...], Shortcut | None] = {}
        for group, listed in (groups or {}).items():
            names = [listed] if isinstance(listed, str) or not isinstance(listed, Iterable) else list(listed)
            if not names or self._exists(group):
                trouble = "has the name of a parameter of the model" if names else "lists no parameter"
                raise InputError(f"The group {group!r} {trouble}.", element=group)
            if not all(members := list(map(self._expand, names))):
                raise InputError(f"The group {group!r} lists the mission time, which stands alone.")
            self._members[group] = tuple(dict.fromkeys(each for listed in members for each in listed))
            self._unknown.discard(group)

    def __repr__(self) -> str:
        return f"<ParametricModel of {self.model.name!r}>"

    def __call__(self, parameters: Mapping[str, float]) -> Any:
        """Return the `System`, the `EventSystem`, or the result of the analysis, at these parameters."""
        return self._result(parameters, check=True)

    def draft(self, parameters: Mapping[str, float]) -> Any:
        """Return the result with FORM or SORM unchecked. Other kinds have no checks to leave out."""
        return self._result(parameters, check=False)

    def at(self, parameters: Mapping[str, float]) -> Model:
        """Return the model with these parameters, such as those of a design; ``time`` is no part of it."""
        return self.model.with_parameters(self._spread(parameters))

    def parameter(self, name: str, parameters: Mapping[str, float]) -> float | None:
        """Return a parameter's value once `parameters` are set; for a group, that of its first member."""
        if not self._exists(name):
            return None
        if members := self._expand(name):
            model = self.at(parameters)
            try:
                return model.parameter(members[0])
            except InputError:  # such as the rate of an event that has a probability
                return None
        time = parameters.get(name, self.options.time)
        return (getattr(self.model.content, "time", None) or 1.0) if time is None else time

    def check(self, names: Iterable[str]) -> None:
        """Refuse an unknown name, and two names that set the same number."""
        owners: dict[Hashable, str] = {}
        for name in names:
            for member in self._expand(name):
                home, path = self.model._target(member)
                if home == "document" and path[0] == "events" and len(path) == 2:
                    path = (*path, "probability")
                key = str(path[-2]) if len(path) > 1 and path[-1] in CHANCES else path
                if owners.setdefault(key, name) != name:
                    raise InputError(f"{owners[key]!r} and {name!r} both set {member!r}; keep them apart.")

    def derivatives(self, parameters: Mapping[str, float], base: float) -> dict[str, dict[str, float]] | None:
        """Differentiate a `System` by one backward pass over its diagram, whatever the number of parameters.

        Only the way from a parameter to the components' probabilities is a difference, which is exact where
        they are linear in it. None for other kinds, and where a parameter changes the logic.
        """
        if not self._is_system or self.options.method == "sampling":
            return None
        with collected_warnings():
            system = self._system(parameters)
            changes = {name: self._chance_slopes(system, parameters, name) for name in parameters}
            by_component = system.modes().sensitivity(base=base)
        found: dict[str, dict[str, float]] = {}
        for figure in ("failure_probability", "entropy", "redundancy", "robustness"):
            slopes, totals = getattr(by_component, figure), {}
            for name, change in changes.items():
                if change is None:
                    return None
                totals[name] = sum(
                    (math.nan if slopes[component] is None else slopes[component]) * amount
                    for component, amount in change.items()
                )
            if all(map(math.isfinite, totals.values())):
                found[figure] = totals
        if "failure_probability" in found:
            found["reliability"] = {name: -slope for name, slope in found["failure_probability"].items()}
        return found

    @property
    def _is_system(self) -> bool:
        model = self.model
        return model.kind in ("logic", "graph") and (self.options.top is not None or not model.event_trees)

    def _exists(self, name: str) -> bool:
        """Tell whether a name is a parameter. A measure asks at every point, so the answer is kept."""
        if name not in self._unknown:
            try:
                self._expand(name)
            except InputError:
                self._unknown.add(name)
        return name not in self._unknown

    def _expand(self, name: str) -> tuple[str, ...]:
        """Return the model's own names that a parameter stands for: none for the mission time."""
        if name not in self._members:
            try:
                self.model._target(name)
                self._members[name] = (name,)
            except InputError:
                pattern, _, key = str(name).removeprefix("events.").rpartition(".")
                texts = map(str, self.model._event_names()) if key in CHANCES else ()
                found = tuple(f"events.{text}.{key}" for text in texts if fnmatchcase(text, pattern))
                if not found and not (name == "time" and self.model.kind in ("logic", "graph")):
                    raise
                self._members[name] = found
        return self._members[name]

    def _spread(self, parameters: Mapping[str, float]) -> dict[str, float]:
        return {member: value for name, value in parameters.items() for member in self._expand(name)}

    def _time(self, parameters: Mapping[str, float]) -> float | None:
        return parameters["time"] if "time" in parameters and not self._expand("time") else self.options.time

    def _system(self, parameters: Mapping[str, float]) -> System:
        values, options, time = self._spread(parameters), self.options, self._time(parameters)
        names = tuple(values)
        if names not in self._shortcuts:
            self._shortcuts[names] = find_shortcut(self.model, names, options)
        if (shortcut := self._shortcuts[names]) and (system := shortcut.system(values)):
            return system if time == options.time else system.at_time(time)
        return self.model.with_parameters(values).system(options.top, time=time, engine=options.engine)

    def _result(self, parameters: Mapping[str, float], *, check: bool) -> Any:
        options = self.options
        if self._is_system and options.method in (None, "exact"):
            return self._system(parameters)
        model = self.at(parameters)
        if model.kind in ("limit_states", "levels") and options.top is None:
            sampling = {
                "seed": options.seed or 0,
                "target_cov": options.target_cov,
                "max_samples": options.max_samples,
            }
            if model.kind == "levels":
                extent = {"max_depth": options.max_depth, "cutoff": options.cutoff, "base": options.base}
                return model.content.analyze(method=options.method, **extent, **sampling)
            check = check or options.method == "sampling"
            method = options.method if check else options.method or "form"
            return model.content.analyze(method=method, partition=options.partition, check=check, **sampling)
        options = replace(options, time=self._time(parameters), cut_sets=False)
        if not self._is_system:
            return _with_sides(model.modes(options))
        model.system(options.top)  # refuses to choose among several top events
        record = model.analyze(options).results[0].record
        return {**record.get("eosa", {}), **record}

    def _chance_slopes(
        self, system: System, parameters: Mapping[str, float], name: str
    ) -> dict[Hashable, float] | None:
        """Return the derivative by one parameter of each failure probability that depends on it."""
        value = parameters[name]
        step = _STEP * (min(abs(value), abs(1 - value)) or _STEP) + 4 * math.ulp(value)
        sides = []
        for moved in (value - step, value + step):
            try:
                other = self._system({**parameters, name: moved})
                sides.append((moved, *other.chances()))
            except InputError:
                sides.append((value, *system.chances()))
                continue
            if other.structure is not system.structure:
                return None
        (behind, q0, r0), (ahead, q1, r1) = sides
        if behind == ahead:
            return None
        changes = (q1[i] - q0[i] if q0[i] < r0[i] else r0[i] - r1[i] for i in range(len(q0)))
        pairs = zip(system.components, changes, strict=True)
        return {component: change / (ahead - behind) for component, change in pairs if change}


def _with_sides(modes: EventSystem) -> EventSystem:
    if not (modes.operational.count() or modes.failure.count()):
        raise InputError(
            "Nothing in the model counts as failure, so it has no reliability. Choose a sequence with --top, "
            "or group the sequences that fail in an end state named 'failure'."
        )
    return modes
