"""Continuous random variables, accurate far into both tails."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from eosa.errors import InputError

__all__ = [
    "DISTRIBUTIONS",
    "Array",
    "Beta",
    "Exponential",
    "Gamma",
    "Gumbel",
    "Lognormal",
    "Normal",
    "Uniform",
    "Variable",
    "Weibull",
    "as_variable",
    "finite_number",
    "from_normal_rows",
]

Array: TypeAlias = NDArray[np.float64]


class Variable(ABC):
    """A continuous random variable. Every method takes a number or an array.

    Attributes
    ----------
    mean, std
        The mean and standard deviation of the variable itself.

    Examples
    --------
    >>> strength = Lognormal(300, cov=0.1)
    >>> round(float(strength.fractile(0.05)), 2)
    253.34
    >>> round(float(strength.to_normal(strength.from_normal(-9.0))), 9)
    -9.0
    """

    mean: float
    std: float

    @abstractmethod
    def _from_normal(self, u: Array) -> Any: ...

    @abstractmethod
    def _to_normal(self, x: Array) -> Any: ...

    def from_normal(self, u: ArrayLike) -> Any:
        """Return the value whose probability of not being exceeded is Φ(`u`)."""
        with np.errstate(all="ignore"):
            return np.asarray(self._from_normal(np.asarray(u, dtype=float)))[()]

    def to_normal(self, x: ArrayLike) -> Any:
        """Return the standard normal value as likely to be exceeded as `x`; infinite out of range."""
        with np.errstate(all="ignore"):
            return np.asarray(self._to_normal(np.asarray(x, dtype=float)))[()]

    def cdf(self, x: ArrayLike) -> Any:
        """Return the probability of not exceeding `x`."""
        return special.ndtr(self.to_normal(x))

    def sf(self, x: ArrayLike) -> Any:
        """Return the probability of exceeding `x`, without the rounding of ``1 - cdf(x)``."""
        return special.ndtr(-self.to_normal(x))

    def fractile(self, probability: ArrayLike, *, upper: bool = False) -> Any:
        """Return the value that is not exceeded (or, with `upper`, is exceeded) with this probability."""
        p = np.asarray(probability, dtype=float)
        if not np.all((p >= 0) & (p <= 1)):
            raise InputError(f"The probability of a fractile is {probability!r}; use a value from 0 to 1.")
        return self.from_normal(-special.ndtri(p) if upper else special.ndtri(p))

    def with_moments(self, mean: float | None = None, std: float | None = None) -> Variable:
        """Return a variable of the same kind with another mean or standard deviation, the other held.

        An exponential or a scipy distribution, which these two do not fix, is shifted and stretched.
        """
        mean = self.mean if mean is None else finite_number(mean, "The mean")
        return self._refit(mean, _positive(self.std if std is None else std, "The standard deviation"))

    def _refit(self, mean: float, std: float) -> Variable:
        return _Stretched(self, mean, std)

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and vars(other) == vars(self)

    def __hash__(self) -> int:
        return hash((type(self), self.mean, self.std))

    def __repr__(self) -> str:
        return f"{type(self).__name__}(mean={self.mean:g}, std={self.std:g})"


class Normal(Variable):
    """The normal distribution. The coefficient of variation `cov` may stand for `std`."""

    def __init__(self, mean: float, std: float | None = None, *, cov: float | None = None) -> None:
        self.mean, self.std = _moments("normal", mean, std, cov)

    def _from_normal(self, u: Array) -> Any:
        return self.mean + self.std * u

    def _to_normal(self, x: Array) -> Any:
        return (x - self.mean) / self.std

    def _refit(self, mean: float, std: float) -> Variable:
        return Normal(mean, std)


class Lognormal(Variable):
    """The lognormal distribution, by the mean and `std` (or `cov`) of the variable, not of its logarithm."""

    def __init__(self, mean: float, std: float | None = None, *, cov: float | None = None) -> None:
        _positive(mean, "The mean of a lognormal variable")
        self.mean, self.std = _moments("lognormal", mean, std, cov)
        spread = self.std / self.mean
        variance = _positive(math.log1p(spread * spread), "The variance of a lognormal variable's logarithm")
        self.log_std = math.sqrt(variance)
        self.median = self.mean * math.exp(-variance / 2)

    def _from_normal(self, u: Array) -> Any:
        return self.median * np.exp(self.log_std * u)

    def _to_normal(self, x: Array) -> Any:
        return np.log(np.maximum(x, 0) / self.median) / self.log_std

    def _refit(self, mean: float, std: float) -> Variable:
        return Lognormal(mean, std)


class Gumbel(Variable):
    """The Gumbel distribution of maxima. The coefficient of variation `cov` may stand for `std`."""

    def __init__(self, mean: float, std: float | None = None, *, cov: float | None = None) -> None:
        self.mean, self.std = _moments("gumbel", mean, std, cov)
        self.scale = self.std * math.sqrt(6) / math.pi
        self.location = self.mean - np.euler_gamma * self.scale

    def _from_normal(self, u: Array) -> Any:
        return self.location - self.scale * np.log(-special.log_ndtr(u))

    def _to_normal(self, x: Array) -> Any:
        return special.ndtri_exp(-np.exp((self.location - x) / self.scale))

    def _refit(self, mean: float, std: float) -> Variable:
        return Gumbel(mean, std)


class Weibull(Variable):
    """The two-parameter Weibull distribution, with P(X > x) = exp(−(x / scale) ** shape)."""

    def __init__(self, shape: float, scale: float) -> None:
        self.shape = _positive(shape, "The shape of a weibull variable")
        self.scale = _positive(scale, "The scale of a weibull variable")
        if self.shape < 0.02:
            raise InputError(f"The shape of a weibull variable is {shape!r}; use at least 0.02.", value=shape)
        self.mean = self.scale * math.gamma(1 + 1 / self.shape)
        self.std = self.mean * _weibull_cov(self.shape)

    def _from_normal(self, u: Array) -> Any:
        return self.scale * (-special.log_ndtr(-u)) ** (1 / self.shape)

    def _to_normal(self, x: Array) -> Any:
        return -special.ndtri_exp(-((np.maximum(x, 0) / self.scale) ** self.shape))

    def _refit(self, mean: float, std: float) -> Variable:
        from scipy.optimize import brentq

        cov = std / _positive(mean, "The mean of a weibull variable")
        if not _weibull_cov(1e5) < cov < _weibull_cov(0.02):
            raise InputError(f"No weibull variable has a coefficient of variation of {cov:g}.", value=cov)
        shape = brentq(lambda shape: _weibull_cov(shape) - cov, 0.02, 1e5, xtol=1e-14)
        return Weibull(shape, mean / math.gamma(1 + 1 / shape))

    def __repr__(self) -> str:
        return f"Weibull(shape={self.shape:g}, scale={self.scale:g})"


class Exponential(Variable):
    """The exponential distribution."""

    def __init__(self, mean: float) -> None:
        self.mean = self.std = _positive(mean, "The mean of an exponential variable")

    def _from_normal(self, u: Array) -> Any:
        return -self.mean * special.log_ndtr(-u)

    def _to_normal(self, x: Array) -> Any:
        return -special.ndtri_exp(-np.maximum(x, 0) / self.mean)

    def __repr__(self) -> str:
        return f"Exponential(mean={self.mean:g})"


class Uniform(Variable):
    """The uniform distribution from `lower` to `upper`."""

    def __init__(self, lower: float, upper: float) -> None:
        self.lower, self.upper = _range("uniform", lower, upper)
        self.mean, self.std = (self.lower + self.upper) / 2, (self.upper - self.lower) / math.sqrt(12)

    def _from_normal(self, u: Array) -> Any:
        inset = (self.upper - self.lower) * special.ndtr(-np.abs(u))
        return np.where(u < 0, self.lower + inset, self.upper - inset)

    def _to_normal(self, x: Array) -> Any:
        width = self.upper - self.lower
        return _index(np.maximum(x - self.lower, 0) / width, np.maximum(self.upper - x, 0) / width)

    def _refit(self, mean: float, std: float) -> Variable:
        return Uniform(mean - math.sqrt(3) * std, mean + math.sqrt(3) * std)

    def __repr__(self) -> str:
        return f"Uniform(lower={self.lower:g}, upper={self.upper:g})"


class Gamma(Variable):
    """The gamma distribution, by `mean` with `std` or `cov`, or by `shape` and `scale`."""

    def __init__(
        self,
        mean: float | None = None,
        std: float | None = None,
        *,
        cov: float | None = None,
        shape: float | None = None,
        scale: float | None = None,
    ) -> None:
        if _by_moments("gamma", (mean, std, cov), shape=shape, scale=scale):
            mean, std = _moments("gamma", _positive(mean, "The mean of a gamma variable"), std, cov)
            shape, scale = (mean / std) * (mean / std), std * (std / mean)
        self.shape = _positive(shape, "The shape of a gamma variable")
        self.scale = _positive(scale, "The scale of a gamma variable")
        self.mean, self.std = self.shape * self.scale, math.sqrt(self.shape) * self.scale

    def _from_normal(self, u: Array) -> Any:
        return self.scale * _by_tail(
            u, lambda p: special.gammaincinv(self.shape, p), lambda p: special.gammainccinv(self.shape, p)
        )

    def _to_normal(self, x: Array) -> Any:
        z = np.maximum(x, 0) / self.scale
        return _index(special.gammainc(self.shape, z), special.gammaincc(self.shape, z))

    def _refit(self, mean: float, std: float) -> Variable:
        return Gamma(mean, std)


class Beta(Variable):
    """The beta distribution from `lower` to `upper`, by `mean` with `std` or `cov`, or `alpha` and `beta`."""

    def __init__(
        self,
        mean: float | None = None,
        std: float | None = None,
        *,
        cov: float | None = None,
        alpha: float | None = None,
        beta: float | None = None,
        lower: float = 0.0,
        upper: float = 1.0,
    ) -> None:
        self.lower, self.upper = _range("beta", lower, upper)
        width = self.upper - self.lower
        if _by_moments("beta", (mean, std, cov), alpha=alpha, beta=beta):
            mean, std = _moments("beta", mean, std, cov)
            room = (mean - self.lower) * (self.upper - mean)
            if std * std >= room:
                raise InputError(
                    f"No beta variable from {lower:g} to {upper:g} has mean {mean:g} and standard deviation "
                    f"{std:g}; the mean must lie inside and std² below (mean − lower)(upper − mean)."
                )
            total = room / std / std - 1
            alpha, beta = total * (mean - self.lower) / width, total * (self.upper - mean) / width
        self.alpha = _positive(alpha, "The alpha of a beta variable")
        self.beta = _positive(beta, "The beta of a beta variable")
        total = self.alpha + self.beta
        self.mean = self.lower + width * self.alpha / total
        self.std = width * math.sqrt(self.alpha * self.beta / (total + 1)) / total

    def _from_normal(self, u: Array) -> Any:
        width = self.upper - self.lower
        return _by_tail(
            u,
            lambda p: self.lower + width * special.betaincinv(self.alpha, self.beta, p),
            lambda p: self.upper - width * special.betaincinv(self.beta, self.alpha, p),
        )

    def _to_normal(self, x: Array) -> Any:
        width = self.upper - self.lower
        below, above = np.clip((x - self.lower) / width, 0, 1), np.clip((self.upper - x) / width, 0, 1)
        return _index(
            special.betainc(self.alpha, self.beta, below), special.betainc(self.beta, self.alpha, above)
        )

    def _refit(self, mean: float, std: float) -> Variable:
        return Beta(mean, std, lower=self.lower, upper=self.upper)

    def __repr__(self) -> str:
        return f"{super().__repr__()[:-1]}, lower={self.lower:g}, upper={self.upper:g})"


#: The built-in distributions under their names in a model file.
DISTRIBUTIONS: dict[str, type[Variable]] = {
    kind.__name__.lower(): kind
    for kind in (Normal, Lognormal, Gumbel, Uniform, Weibull, Exponential, Gamma, Beta)
}


class _Frozen(Variable):
    def __init__(self, distribution: Any) -> None:
        self.distribution = distribution
        median = distribution.ppf(0.5)
        if np.ndim(median) or not np.isfinite(median):
            raise InputError(f"{self!r} is not one distribution with valid parameters.")
        self.mean, self.std = float(distribution.mean()), float(distribution.std())

    def _from_normal(self, u: Array) -> Any:
        return _by_tail(u, self.distribution.ppf, self.distribution.isf)

    def _to_normal(self, x: Array) -> Any:
        return _index(self.distribution.cdf(x), self.distribution.sf(x))

    def __repr__(self) -> str:
        frozen = self.distribution
        given = [*map(str, frozen.args), *(f"{key}={value}" for key, value in frozen.kwds.items())]
        return f"scipy.stats.{frozen.dist.name}({', '.join(given)})"


class _Stretched(Variable):
    def __init__(self, original: Variable, mean: float, std: float) -> None:
        self.original, self.mean, self.std = original, mean, std

    def _from_normal(self, u: Array) -> Any:
        return self.mean + (self.original.from_normal(u) - self.original.mean) * self.std / self.original.std

    def _to_normal(self, x: Array) -> Any:
        return self.original.to_normal(self.original.mean + (x - self.mean) * self.original.std / self.std)

    def __repr__(self) -> str:
        return f"{self.original!r}.with_moments({self.mean:g}, {self.std:g})"


def as_variable(distribution: object) -> Variable:
    """Return a `Variable` as it is, or wrap a frozen continuous ``scipy.stats`` distribution.

    Examples
    --------
    >>> from scipy import stats
    >>> as_variable(stats.rayleigh(scale=2))
    scipy.stats.rayleigh(scale=2)
    """
    if isinstance(distribution, Variable):
        return distribution
    if all(hasattr(distribution, name) for name in ("dist", "pdf", "ppf", "isf")):
        return _Frozen(distribution)
    raise InputError(
        f"{distribution!r} is not a random variable; use one such as Normal(10, 2), or a frozen "
        "continuous scipy.stats distribution.",
        value=distribution,
    )


def from_normal_rows(variables: Mapping[str, Variable], rows: Array) -> dict[str, Array]:
    """Apply each variable's `from_normal` to its own row, at less cost than one call each."""
    with np.errstate(all="ignore"):
        return {name: v._from_normal(z) for (name, v), z in zip(variables.items(), rows, strict=True)}


def finite_number(value: object, what: str) -> float:
    """Return `value` as a float, or raise `InputError` with a sentence that starts with `what`."""
    if value is None:
        raise InputError(f"{what} is missing.")
    if isinstance(value, bool) or not isinstance(value, Real) or not abs(value) < 1e308:  # type: ignore[operator]
        raise InputError(f"{what} is {value!r}; give a finite number.", value=value)
    return float(value)


def _positive(value: object, what: str) -> float:
    number = finite_number(value, what)
    if number <= 0:
        raise InputError(f"{what} is {value!r}; it must be positive.", value=value)
    return number


def _moments(kind: str, mean: object, std: object, cov: object) -> tuple[float, float]:
    centre = finite_number(mean, f"The mean of a {kind} variable")
    if (std is None) == (cov is None):
        raise InputError(f"A {kind} variable takes exactly one of 'std' and 'cov'.")
    if std is None:
        if centre == 0:
            raise InputError(f"A {kind} variable of mean 0 has no coefficient of variation; give 'std'.")
        std = abs(centre) * _positive(cov, f"The coefficient of variation (cov) of a {kind} variable")
    return centre, _positive(std, f"The standard deviation (std) of a {kind} variable")


def _by_moments(kind: str, moments: tuple[float | None, ...], **natural: float | None) -> bool:
    by_moments = any(value is not None for value in moments)
    if by_moments == any(value is not None for value in natural.values()):
        raise InputError(f"A {kind} variable takes either mean and std (or cov), or {' and '.join(natural)}.")
    return by_moments


def _range(kind: str, lower: object, upper: object) -> tuple[float, float]:
    low = finite_number(lower, f"The lower end of a {kind} variable")
    high = finite_number(upper, f"The upper end of a {kind} variable")
    if not low < high:
        raise InputError(f"A {kind} variable has lower = {low:g} and upper = {high:g}; lower must be less.")
    return low, high


def _weibull_cov(shape: float) -> float:
    if shape > 1e5:  # the limit, where the difference below is lost to rounding
        return math.pi / math.sqrt(6) / shape
    return math.sqrt(math.expm1(math.lgamma(1 + 2 / shape) - 2 * math.lgamma(1 + 1 / shape)))


def _index(below: Array, above: Array) -> Array:
    """Return the standard normal value with these tails, from the smaller and so more accurate one."""
    size = special.ndtri(np.minimum(below, above))
    return np.asarray(np.where(below < above, size, -size))


def _by_tail(u: Array, lower: Any, upper: Any) -> Array:
    tail, low = np.asarray(special.ndtr(-np.abs(u))), u < 0
    x = np.empty(u.shape)
    x[low], x[~low] = lower(tail[low]), upper(tail[~low])
    return x
