"""The distributions of true scores and errors that Bay simulates, with mean 0 and variance 1."""

import math
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import NDArray
from scipy import special

from formwise.stats._arrays import Floats

ShapeName = Literal[
    "normal",
    "exponential",
    "uniform",
    "sum_of_2_uniforms",
    "sum_of_3_uniforms",
    "sum_of_6_uniforms",
]


@dataclass(frozen=True)
class Shape:
    name: ShapeName

    def __post_init__(self) -> None:
        if self.name not in get_args(ShapeName):
            raise ValueError(f"shape must be one of {get_args(ShapeName)}, got {self.name!r}")

    @property
    def kurtosis(self) -> float:
        if self._uniforms:
            return -1.2 / self._uniforms
        return 6.0 if self.name == "exponential" else 0.0

    def draw(self, random: np.random.Generator, size: tuple[int, ...]) -> NDArray[np.float32]:
        """Single precision is twice as fast, and far finer than any simulation's own noise."""
        if self.name == "normal":
            return random.standard_normal(size, np.float32)
        if self.name == "exponential":
            return random.standard_exponential(size, np.float32) - np.float32(1)
        m = self._uniforms
        total = random.random((m, *size), np.float32).sum(axis=0)
        return np.asarray((total - m / 2) * math.sqrt(12 / m))

    def cdf(self, x: Floats) -> Floats:
        if self.name == "normal":
            return special.ndtr(x)
        if self.name == "exponential":
            return -np.expm1(-np.maximum(x + 1, 0))
        m = self._uniforms
        total = np.clip(x * math.sqrt(m / 12) + m / 2, 0, m)
        terms = [(-1) ** j * math.comb(m, j) * np.maximum(total - j, 0) ** m for j in range(m)]
        return np.asarray(np.sum(terms, axis=0) / math.factorial(m))

    def grid(self, cells: int = 4000) -> tuple[Floats, Floats]:
        """Midpoints and probabilities of equal cells that hold all but 1e-12 of the mass."""
        reach = math.sqrt(3 * self._uniforms) or 7.5
        low, high = (-1.0, 28.0) if self.name == "exponential" else (-reach, reach)
        edges = np.linspace(low, high, cells + 1)
        return (edges[1:] + edges[:-1]) / 2, np.diff(self.cdf(edges))

    @property
    def _uniforms(self) -> int:
        if self.name.startswith("sum_of_"):
            return int(self.name.split("_")[2])
        return int(self.name == "uniform")
