"""Draws short Underload loops that keep a counter, and use it on every lap.

The run at compile time leaves such a loop with a deep constant, where `-O1` starts from a small one.
"""

import random

STARTS = ["()", "(!())", "(:*)", "(::**)"]
# Each takes the numeral on top, and leaves a larger one.
COUNTS = ["(:)~*(*)*", "(::)~*(**)*", "(:)~*(~*)*"]
# Each leaves the stack as it found it.
USES = [":(x)~^!", ":()~^^", "::*(y)~^!", ":!", "(q):*!", ":a^!"]


def counting_loop(rng: random.Random) -> str:
    body = rng.choice(COUNTS) + "".join(rng.choices(USES, k=rng.randint(1, 3)))
    return f"{rng.choice(STARTS)}(~{body}({'.' * rng.randint(1, 3)})S~:^):^"
