"""Random numbers that depend on the request's seed and on their place in the work alone."""

from dataclasses import dataclass

import numpy as np

from betaline.arrays import Array


@dataclass(frozen=True)
class Stream:
    """A name for a sequence of random numbers. Children are independent of it and each other."""

    seed: int
    path: tuple[int, ...] = ()

    def child(self, *keys: int) -> "Stream":
        return Stream(self.seed, (*self.path, *keys))

    def generator(self) -> np.random.Generator:
        return np.random.Generator(np.random.SFC64(self._sequence()))

    def normals(self) -> "Normals":
        return Normals(self._sequence())

    def _sequence(self) -> np.random.SeedSequence:
        return np.random.SeedSequence(self.seed, spawn_key=self.path)


class Normals:
    """Standard normal samples in bulk."""

    def __init__(self, sequence: np.random.SeedSequence) -> None:
        self._generator = np.random.Generator(np.random.SFC64(sequence))

    def draw(self, count: int, dimension: int) -> Array:
        """One row a sample. Each column is contiguous, as the transforms read it."""
        return self._generator.standard_normal((dimension, count)).T
