"""The named laws on arrays, for the Markov side and simulation. RPGT's quadrature has `log_times`.

Each is a `Sampled`, for times from 0 on. They are written out because scipy.stats takes longer to import than
most analyses take to run, and a millisecond to set up each law. scipy.special is imported only where needed.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy import ndarray


class _Unbounded:
    def support(self) -> tuple[float, float]:
        return 0.0, math.inf


@dataclass(frozen=True)
class Gamma(_Unbounded):
    shape: float
    rate: float

    def logpdf(self, t: ndarray) -> ndarray:
        from scipy.special import xlogy

        x = self.rate * t
        return xlogy(self.shape - 1, x) - x - math.lgamma(self.shape) + math.log(self.rate)

    def sf(self, t: ndarray) -> ndarray:
        from scipy.special import gammaincc

        return gammaincc(self.shape, self.rate * t)

    def ppf(self, chance: ndarray) -> ndarray:
        from scipy.special import gammaincinv

        return gammaincinv(self.shape, chance) / self.rate

    def isf(self, chance: ndarray) -> ndarray:
        from scipy.special import gammainccinv

        return gammainccinv(self.shape, chance) / self.rate

    def rvs(self, *, size: int, random_state: np.random.Generator) -> ndarray:
        return random_state.gamma(self.shape, 1 / self.rate, size)


@dataclass(frozen=True)
class Weibull(_Unbounded):
    shape: float
    scale: float

    def logpdf(self, t: ndarray) -> ndarray:
        x = t / self.scale
        rising = 0 if self.shape == 1 else (self.shape - 1) * np.log(x)
        return math.log(self.shape / self.scale) + rising - x**self.shape

    def sf(self, t: ndarray) -> ndarray:
        return np.exp(-((t / self.scale) ** self.shape))

    def ppf(self, chance: ndarray) -> ndarray:
        return self.scale * (-np.log1p(-chance)) ** (1 / self.shape)

    def isf(self, chance: ndarray) -> ndarray:
        return self.scale * (-np.log(chance)) ** (1 / self.shape)

    def rvs(self, *, size: int, random_state: np.random.Generator) -> ndarray:
        return self.ppf(random_state.random(size))


@dataclass(frozen=True)
class Lognormal(_Unbounded):
    mu: float
    sigma: float

    def logpdf(self, t: ndarray) -> ndarray:
        z = (np.log(t) - self.mu) / self.sigma
        return np.where(t > 0, -(z**2) / 2 - np.log(t * self.sigma * math.sqrt(2 * math.pi)), -np.inf)

    def sf(self, t: ndarray) -> ndarray:
        from scipy.special import ndtr

        return ndtr((self.mu - np.log(t)) / self.sigma)

    def ppf(self, chance: ndarray) -> ndarray:
        from scipy.special import ndtri

        return np.exp(self.mu + self.sigma * ndtri(chance))

    def isf(self, chance: ndarray) -> ndarray:
        from scipy.special import ndtri

        return np.exp(self.mu - self.sigma * ndtri(chance))

    def rvs(self, *, size: int, random_state: np.random.Generator) -> ndarray:
        return random_state.lognormal(self.mu, self.sigma, size)


@dataclass(frozen=True)
class LogLogistic(_Unbounded):
    shape: float
    scale: float

    def logpdf(self, t: ndarray) -> ndarray:
        log_x = np.log(t / self.scale)
        rising = 0 if self.shape == 1 else (self.shape - 1) * log_x
        return math.log(self.shape / self.scale) + rising - 2 * np.logaddexp(0, self.shape * log_x)

    def sf(self, t: ndarray) -> ndarray:
        return 1 / (1 + (t / self.scale) ** self.shape)

    def ppf(self, chance: ndarray) -> ndarray:
        return self.scale * (chance / (1 - chance)) ** (1 / self.shape)

    def isf(self, chance: ndarray) -> ndarray:
        return self.scale * ((1 - chance) / chance) ** (1 / self.shape)

    def rvs(self, *, size: int, random_state: np.random.Generator) -> ndarray:
        return self.ppf(random_state.random(size))


@dataclass(frozen=True)
class Uniform:
    low: float
    high: float

    def support(self) -> tuple[float, float]:
        return self.low, self.high

    def logpdf(self, t: ndarray) -> ndarray:
        return np.where((self.low <= t) & (t <= self.high), -math.log(self.high - self.low), -np.inf)

    def sf(self, t: ndarray) -> ndarray:
        return np.clip((self.high - t) / (self.high - self.low), 0, 1)

    def ppf(self, chance: ndarray) -> ndarray:
        return self.low + chance * (self.high - self.low)

    def isf(self, chance: ndarray) -> ndarray:
        return self.high - chance * (self.high - self.low)

    def rvs(self, *, size: int, random_state: np.random.Generator) -> ndarray:
        return random_state.uniform(self.low, self.high, size)
