"""Draws random programs that nobody has tuned for, and that go on printing something varied."""

import itertools
import random
import subprocess
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path

from measure import Bench

TRIAL_BYTES = 4000


def maze(rng: random.Random, sides: tuple[int, int], cells: str) -> str:
    width, height = rng.randint(*sides), rng.randint(*sides)
    inside = ["R" + "".join(rng.choices(cells, k=width - 2)) + "R" for _ in range(height - 2)]
    return "\n".join(["  " + "R" * (width - 2), *inside, "R" * width, ""])


def ring(rng: random.Random) -> str:
    lap = "".join(rng.choices("....;;;;+-S", k=rng.randint(4, 120)))
    return f" ?{lap}S+R\n R{' ' * (len(lap) + 2)}R\n"


def queue_loop(rng: random.Random, bits: tuple[int, int], digits: tuple[int, int]) -> str:
    start = "".join(rng.choices("01", k=rng.randint(*bits)))
    body = "".join(rng.choices("0115555566678893334", k=rng.randint(*digits)))
    return f"1{start}2{body}14\n"


MAZE_CELLS = "   ...;;SS+-?!R"
KINDS: dict[str, list[Callable[[random.Random], str]]] = {
    ".cw": [
        ring,
        lambda rng: maze(rng, (8, 18), MAZE_CELLS),
        lambda rng: maze(rng, (24, 34), MAZE_CELLS),
        lambda rng: maze(rng, (8, 24), "   ...;;++--?!R"),
        lambda rng: maze(rng, (8, 20), " ..;;;;;;;;;S+-?!R"),
    ],
    ".bueue": [
        lambda rng: queue_loop(rng, (4, 28), (6, 24)),
        lambda rng: queue_loop(rng, (40, 600), (10, 80)),
    ],
}


def is_lively(bench: Bench, source: Path) -> bool:
    limits = [f"--max-output={TRIAL_BYTES}", "--timeout=0.03"]
    with bench.input.open("rb") as feed:
        command = [bench.esolc, "run", "--interpret", source, *limits]
        printed = subprocess.run(command, stdin=feed, capture_output=True).stdout
    late = printed[TRIAL_BYTES // 2 :]
    is_new = late.find(late[-48:]) == len(late) - 48
    return len(printed) == TRIAL_BYTES and is_new and len(zlib.compress(late)) > len(late) // 16


def programs(bench: Bench, extension: str, seed: int, count: int) -> Iterator[Path]:
    """Yields `count` programs of each kind, one after another in the same file."""
    source = bench.folder / f"drawn{extension}"

    def candidates(generate: Callable[[random.Random], str], rng: random.Random) -> Iterator[Path]:
        while True:
            source.write_text(generate(rng))
            if is_lively(bench, source):
                yield source

    for kind, generate in enumerate(KINDS[extension]):
        yield from itertools.islice(candidates(generate, random.Random(f"{kind} {seed}")), count)


def effect(rng: random.Random) -> tuple[str, str]:
    """The two sides of a rewrite rule, with square brackets."""
    letters = "wxyz"[: rng.randint(1, 4)]

    def text(depth: int) -> str:
        items = range(rng.randint(1, 3 if depth == 0 else 2))
        return "".join(f"[{text(depth + 1)}]" if rng.random() < [0.85, 0.25, 0][depth] else rng.choice(letters) for _ in items)

    return "".join(f"[{letter}]" for letter in letters), text(0)
