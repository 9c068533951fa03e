"""Taillard's (1993) flow shops are drawn again here by his generator."""

from typing import NamedTuple

MODULUS = 2**31 - 1
POLICIES = ("unlimited", "none", "zero-wait")


class Case(NamedTuple):
    jobs: int
    machines: int
    seed: int
    references: tuple[int | None, ...]
    """For each policy it holds the best published makespan, or with zero wait the optimum."""

    @property
    def times(self) -> list[list[int]]:
        """The processing times are indexed by job and machine."""
        seed, drawn = self.seed, []
        for _ in range(self.jobs * self.machines):
            seed = seed * 16807 % MODULUS
            drawn.append(1 + 99 * seed // MODULUS)
        return [drawn[job :: self.jobs] for job in range(self.jobs)]

    @property
    def text(self) -> str:
        rows = (" ".join(map(str, row)) for row in zip(*self.times, strict=True))
        return "\n".join([f"{self.jobs} {self.machines}", *rows, ""])


CASES = {
    "ta001": Case(20, 5, 873654221, (1278, 1374, 1486)),
    "ta011": Case(20, 10, 587595453, (1582, 1698, 2044)),
    "ta021": Case(20, 20, 479340445, (2297, 2436, 2973)),
    "ta031": Case(50, 5, 1328042058, (2724, 2980, 3160)),
    "ta041": Case(50, 10, 1958948863, (2991, 3611, 4274)),
    "ta051": Case(50, 20, 1539989115, (3846, 4479, None)),
    "ta081": Case(100, 20, 450926852, (6134, 7709, None)),
}
