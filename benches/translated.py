"""Draws Underload programs of any size, of the kinds that a translator from another language writes.

They work on a row of bits. A bit is `()` or `(~)`, so running it swaps the two quotes under it or not.
Every gate can be undone, so the row takes a long time to come back to where it was.
"""

import random
from collections.abc import Callable

WIDTH = 22


def under(code: str) -> str:
    """Runs the code with the top quote put aside."""
    return f"({code})~a*^"


def lift(depth: int) -> str:
    """Brings the quote at this depth to the top."""
    return "" if depth == 0 else "~" if depth == 1 else under(lift(depth - 1)) + "~"


def choose(zero: str, one: str) -> str:
    """Takes the bit on top, and runs one of two pieces of code."""
    return under(f"({zero})({one})") + "^!^"


FLIP = choose("(~)", "()")


def gate(rng: random.Random, width: int = WIDTH, nesting: int = 1) -> str:
    fetch = lift(rng.randrange(width))
    if nesting == 0 or rng.random() < 0.4:
        return fetch + rng.choice(["", FLIP])
    zero, one = (under(gate(rng, width - 1, nesting - 1)) for _ in range(2))
    return f"{fetch}:{choose(zero, one)}"


def gates(rng: random.Random, count: int) -> str:
    return "".join(gate(rng) + ":" + choose("(-)S", "(#)S") for _ in range(count))


def row(rng: random.Random) -> str:
    return "".join(rng.choices(["()", "(~)"], k=WIDTH))


def endless(code: str) -> str:
    return f"({under(code)}:^):^"


def circuit(rng: random.Random, size: int) -> str:
    """One loop of so many gates."""
    return row(rng) + endless(gates(rng, size))


def rounds(rng: random.Random, size: int) -> str:
    """A loop of 20 gates after another, which print about two million bytes in all."""
    count = max(1, size // 20)
    laps = ":*" * (17 - count.bit_length())
    return row(rng) + "".join(f"({gates(rng, 20)}){laps}^" for _ in range(count))


def automaton(rng: random.Random, size: int) -> str:
    """States in a table that is a tree with four branches. Each runs a gate, and picks the next."""
    levels = max(1, (size.bit_length() - 1) // 2)
    picks = ["^!!!", "^!!~!", "^!~!~!", "^~!~!~!"]

    def jump(state: int) -> str:
        return ":" + "".join(picks[state >> 2 * level & 3] for level in reversed(range(levels))) + "^"

    def state(targets: tuple[int, int]) -> str:
        letter = rng.choice("abcdefghij")
        return f"({under(gate(rng) + ':')}({letter})S~{choose(*map(jump, targets))})"

    count = 4**levels
    table = [state(targets) for targets in zip(*(rng.sample(range(count), count) for _ in range(2)))]
    while len(table) > 1:
        table = ["(" + "".join(table[at : at + 4]) + ")" for at in range(0, len(table), 4)]
    return row(rng) + table[0] + jump(0)


KINDS: list[Callable[[random.Random, int], str]] = [circuit, rounds, automaton]
SIZES = [20, 300, 2000, 16_384]
