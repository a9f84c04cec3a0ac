"""How counts scatter about the model's values. Each series has a noise of its own, set to suit it best."""

import math
from abc import ABC, abstractmethod

import numpy as np
from scipy.special import digamma, gammaln, xlogy, zeta

from sirtui.scenario.degrees import Floats

_LEAST_COUNT = 1e-9  # Keeps a count that the model rules out from being infinitely unlikely.
LEAST_DISPERSION = 0.01


class Likelihood(ABC):
    noise_name = ""  # Empty if the noise follows from the mean.
    noise_limits = (1.0, 1.0)
    noise_prior = 0.0  # The prior of the noise's logarithm goes as the noise to this power.
    ceiling = 0.0  # No log-likelihood is higher.

    def __init__(self, counts: Floats) -> None:
        self.counts = counts

    def mean(self, expected: Floats) -> Floats:
        return np.maximum(expected, 0.0) + _LEAST_COUNT

    def best_noise(self, mean: Floats) -> float:
        return 1.0

    @abstractmethod
    def variance(self, mean: Floats, noise: float) -> Floats: ...

    @abstractmethod
    def deviances(self, mean: Floats, noise: float) -> Floats:
        """Twice what each count's log-likelihood falls short of that of a perfect match."""

    @abstractmethod
    def perfect(self, noise: float) -> float:
        """The log-likelihood of a perfect match."""

    def log_likelihood(self, mean: Floats, noise: float) -> float:
        return self.perfect(noise) - float(self.deviances(mean, noise).sum()) / 2

    def residuals(self, mean: Floats, noise: float) -> Floats:
        """Deviance residuals: about standard normal if the model is right, and positive where the data are higher."""
        return np.copysign(np.sqrt(np.maximum(self.deviances(mean, noise), 0.0)), self.counts - mean)

    def slopes(self, mean: Floats, noise: float, residuals: Floats) -> Floats:
        """How each residual changes with its mean."""
        variance, close = self.variance(mean, noise), abs(residuals) < 1e-4
        exact = (mean - self.counts) / (variance * np.where(close, 1.0, residuals))
        return np.where(close, -1 / np.sqrt(variance), exact)


class Poisson(Likelihood):
    def __init__(self, counts: Floats) -> None:
        super().__init__(counts)
        self._perfect = float((xlogy(counts, counts) - counts - gammaln(counts + 1)).sum())

    def variance(self, mean: Floats, noise: float) -> Floats:
        return mean

    def deviances(self, mean: Floats, noise: float) -> Floats:
        return np.asarray(2 * (xlogy(self.counts, self.counts / mean) - (self.counts - mean)))

    def perfect(self, noise: float) -> float:
        return self._perfect


class NegativeBinomial(Poisson):
    """The variance is mean + mean² / dispersion."""

    noise_name, noise_prior = "dispersion", -0.5

    def __init__(self, counts: Floats) -> None:
        super().__init__(counts)
        # At the upper limit it is Poisson's to a part in a thousand, and beyond it rounding takes over.
        self.noise_limits = (LEAST_DISPERSION, min(1000 * max(float(counts.max()), 10.0), 1e8))

    def best_noise(self, mean: Floats) -> float:
        """Newton's method on the logarithm, from the method of moments, inside a bracket that closes on the root."""
        counts, excess = self.counts, self.counts - mean
        limits = low, high = math.log(self.noise_limits[0]), math.log(self.noise_limits[1])
        larger = np.maximum(mean, counts) + 1
        moment = float(((excess * excess - mean) / (larger * larger)).sum()) / len(counts)
        at = min(max(-math.log(moment), low), high) if moment > 0 else high
        for _ in range(40):
            k = math.exp(at)
            both, spread = counts + k, mean + k
            pull = excess / spread
            slope = k * float((digamma(both) - digamma(k) - np.log1p(mean / k) - pull).sum())
            bend = slope + k * k * float((zeta(2, both) - zeta(2, k) + (mean / k + pull) / spread).sum())
            low, high = (at, high) if slope > 0 else (low, at)
            step = min(max(-slope / bend if bend < 0 else math.copysign(2.0, slope), -2.0), 2.0)
            following = min(max(at + step, limits[0]), limits[1])
            following = following if low <= following <= high else (low + high) / 2
            settled, at = abs(following - at) < 2e-3, following
            if settled:
                break
        return math.exp(at)

    def variance(self, mean: Floats, noise: float) -> Floats:
        return mean + mean * mean / noise

    def deviances(self, mean: Floats, noise: float) -> Floats:
        counts = self.counts
        closeness = np.log1p((counts - mean) / (mean + noise))
        return np.asarray(2 * (xlogy(counts, counts / mean) - (counts + noise) * closeness))

    def perfect(self, noise: float) -> float:
        counts, both = self.counts, self.counts + noise
        terms = gammaln(both) - gammaln(noise) - noise * np.log1p(counts / noise) - counts * (np.log(both) - 1)
        return self._perfect + float(terms.sum())


class Normal(Likelihood):
    """Least squares."""

    noise_name = "standard_deviation"

    def __init__(self, counts: Floats) -> None:
        super().__init__(counts)
        size = float(abs(counts).max()) or 1.0
        self.noise_limits = (1e-6 * size, 1e6 * size)  # A closer match than this would only show the solver's error.
        self.ceiling = self.perfect(self.noise_limits[0])

    def mean(self, expected: Floats) -> Floats:
        return expected

    def best_noise(self, mean: Floats) -> float:
        return max(math.sqrt(float(np.square(self.counts - mean).mean())), self.noise_limits[0])

    def variance(self, mean: Floats, noise: float) -> Floats:
        return np.full_like(mean, noise * noise)

    def deviances(self, mean: Floats, noise: float) -> Floats:
        return np.square((self.counts - mean) / noise)

    def perfect(self, noise: float) -> float:
        return -len(self.counts) * math.log(math.tau * noise * noise) / 2


BY_NAME: dict[str, type[Likelihood]] = {"negbin": NegativeBinomial, "poisson": Poisson, "normal": Normal}
