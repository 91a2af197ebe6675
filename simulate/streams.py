"""Named random streams. A stream depends on the seed, the replication and its name, and on nothing else."""

import hashlib
from collections.abc import Iterator
from itertools import chain, repeat

import numpy as np

FIRST_BLOCK = 16
LARGEST_BLOCK = 1024


class Streams:
    def __init__(self, seed: int, replication: int) -> None:
        self._run = (seed, replication)
        self._counters: dict[tuple[str, int, str], np.random.Generator] = {}

    def generator(self, owner: str, copy: int, purpose: str) -> np.random.Generator:
        name = repr((*self._run, owner, copy, purpose)).encode()
        entropy = np.frombuffer(hashlib.blake2b(name, digest_size=16).digest(), "<u4")
        return np.random.Generator(np.random.PCG64(entropy))

    def count(self, owner: str, copy: int, purpose: str, units: int, share: float) -> int:
        """How many of the units meet a chance, each on its own."""
        name = (owner, copy, purpose)
        if name not in self._counters:
            self._counters[name] = self.generator(*name)
        return int(self._counters[name].binomial(units, share))

    def factors(self, owner: str, copy: int, purpose: str, cv: float) -> Iterator[float]:
        """Endless draws with mean 1, to be scaled by a mean time: fixed, exponential or gamma."""
        variance = cv * cv
        if not variance > 1e-30:
            return repeat(1.0)
        return chain.from_iterable(self._blocks(owner, copy, purpose, variance))

    def _blocks(self, owner: str, copy: int, purpose: str, variance: float) -> Iterator[list[float]]:
        """Nothing is made before the first draw, and a short run draws little."""
        generator, size = self.generator(owner, copy, purpose), FIRST_BLOCK
        while True:
            yield generator.gamma(1 / variance, variance, size).tolist()
            size = min(4 * size, LARGEST_BLOCK)
