"""Programs on each side of every budget, threshold and fallback that bears on an executable's speed."""

import random
from collections.abc import Callable
from dataclasses import dataclass

import translated
from translated import endless, under


@dataclass(frozen=True)
class Edge:
    name: str
    extension: str
    program: Callable[[int], str]
    sides: tuple[int, int]
    amount: int
    level: str = "-O2"
    options: tuple[str, ...] = ()
    # gcc cannot compile a path of thousands of commands in any useful time.
    against_interpreter: bool = False
    # It is pushed to the executable of `^`, which is built with it as the sample.
    is_pushed: bool = False


def seeded(generate: Callable[[random.Random, int], str]) -> Callable[[int], str]:
    return lambda size: generate(random.Random(1), size)


def after_data(length: int) -> str:
    return f"({'x' * length})!" + seeded(translated.circuit)(20)


def numeral(value: int) -> str:
    bits = f"{value:b}"[1:]
    return ":" * bits.count("1") + "".join(":**" if bit == "1" else ":*" for bit in bits)


def shuffles(rng: random.Random, count: int) -> str:
    """Pieces that are all unlike, with a test between each two, so that none shares a function."""
    moves = ["~", "~", "a(~)~*^", "a(a(~)~*^)~*^", ":!", "~:!"]
    test = ":" + translated.choose("(-)S", "(#)S")
    pieces = ("".join(under(move) + "~" for move in rng.choices(moves, k=12)) + test for _ in range(count))
    return translated.row(rng) + endless("".join(pieces))


def deep_shuffle(depth: int) -> str:
    bits = "".join(random.Random(1).choices(["()", "(~)"], k=depth + 1))
    return bits + endless(translated.lift(depth) + ":" + translated.choose("(-)S", "(#)S"))


def long_quote(commands: int) -> str:
    return "(x)(y)" + endless(f"({'~' * (commands | 1)})^:S")


def late_loop(doublings: int) -> str:
    """The loop comes after 2^doublings laps of another."""
    return f"(x)((y)*)({':*' * doublings})^^!" + translated.circuit(random.Random(1), 20)


def reprinted(pieces: int) -> str:
    return f"()((x)*a(y)*)({numeral(pieces)})^^" + endless(":S")


def kept_alive(nodes: int) -> str:
    return f"(x)(a)({numeral(nodes)})^^(y)" + endless(f"((z)*a)({numeral(999)})^^!(.)S(y)")


def ring(lap: str) -> str:
    return f" ?{lap}R\n R{' ' * len(lap)}R\n"


def printer(bits: int, reads: int = 1) -> str:
    """Tests one bit in so many, and emits so many bits either way."""
    before, arm = "S" + "." * reads, (";+" * bits)[: 2 * bits]
    indent = " " * (2 + len(before))
    column = "".join(f"{indent}{cell}\n" for cell in ";" * bits + "S+")
    return f" ?{before}?{arm}S R\n{column} R{'+S'.rjust(len(before))}?{' ' * len(arm)}  R\n"


def behind(first: str, second: str, grid: str) -> str:
    """The grid, to the right of two rows. Padding would make a long prefix many times as large."""
    rows = grid.splitlines()
    padded = [first, second.ljust(len(first)), *[" " * len(first)] * (len(rows) - 2)]
    return "".join(f"{left}{row}\n" for left, row in zip(padded, rows))


def after_loops(loop: str, grid: str) -> Callable[[int], str]:
    return lambda count: behind(" " + f"?{loop}? " * count, " " + f"R{' ' * len(loop)}R " * count, grid)


def after_path(grid: str) -> Callable[[int], str]:
    return lambda count: behind(".;" * count + "S", "", grid)


def necklace(rng: random.Random, count: int) -> str:
    """One great loop of small ones, each of which goes round while it reads a one."""
    loops = ["".join(rng.choices(";;;+", k=rng.randint(1, 6))) + "S.;" for _ in range(count)]
    top, middle = "".join(f"?{loop}?" for loop in loops), "".join(f"R{' ' * len(loop)}R" for loop in loops)
    return f" ?S{top}+R\n   {middle}\n R{' ' * len(top)}  R\n"


def queue_loop(bits: int, body: str, before: str = "") -> str:
    return "1" + "".join(random.Random(1).choices("01", k=bits)) + before + f"2{body}\n"


def many_loops(laps: int) -> str:
    """Loops that are all unlike, each of which goes once round a queue of so many ones and a zero."""
    loops = (f"2{'66' * (index % 7)}5{'66' * (index // 7 % 5)}358" for index in range(4000))
    return "1" * laps + "0" + "".join(loops)


def repeated_loops(kinds: int) -> str:
    """Loops as above that last only 200 laps, of so many kinds in turn."""
    return "1" * 200 + "0" + "".join(f"2{'66' * (index % kinds)}5358" for index in range(30_000))


SCRAMBLE = "865553538714"
PRINTER = printer(7)

EDGES = [
    Edge("Underload: equal texts are shared in a source of over 32,768 commands", ".ul", seeded(translated.circuit), (130, 190), 500_000),
    Edge("Underload: quotes have a function each while the code is small, and then share templates", ".ul", seeded(translated.circuit), (150, 1500), 500_000),
    Edge("Underload: what is past the budget for templates is interpreted", ".ul", seeded(shuffles), (2000, 60_000), 1_000_000),
    Edge("Underload: a push of up to 8 MiB is compiled, and a longer one is interpreted", ".ul", after_data, (8_000_000, 8_400_000), 5_000_000, is_pushed=True),
    Edge("Underload: one function moves at most 64 quotes", ".ul", deep_shuffle, (60, 70), 200_000),
    Edge("Underload: a quote of over 2,048 commands is not inlined", ".ul", long_quote, (2040, 2050), 50_000),
    Edge("Underload: a loop that begins after the profile has ended gets only guesses", ".ul", late_loop, (1, 21), 1_000_000),
    Edge("Underload: a numeral under 2^28 runs as a counted loop", ".ul", lambda n: endless(f"(x)({numeral(n)})^S"), (2**28 - 1, 2**28), 50_000_000),
    Edge("Underload: a literal of up to 16 bytes is printed without a call", ".ul", lambda n: '(z)' + endless(f"(.)*({'b' * n})S"), (16, 17), 100_000_000),
    Edge("Underload: a quote that was printed in the last 256 KiB is copied, and otherwise walked", ".ul", reprinted, (60_000, 70_000), 50_000_000),
    Edge("Underload: live quotes fill half of `--max-memory`, and then nine tenths", ".ul", kept_alive, (1_000_000, 1_800_000), 10_000, options=("--max-memory=16M",)),
    Edge("Underload: `-O0` compiles 65,536 pieces of text, and the runtime interprets the rest", ".ul", seeded(shuffles), (500, 60_000), 1_000_000, level="-O0"),
    Edge("Clockwise: an entry holds up to 38 emitted bits, and more go in a list", ".cw", printer, (4, 5), 20_000_000),
    Edge("Clockwise: a read that leads to over 56 emitted bits is not in the table", ".cw", printer, (56, 57), 30_000_000),
    Edge("Clockwise: a loop with 32 or more reads for each test gets no table", ".cw", lambda reads: printer(7, reads), (31, 33), 5_000_000),
    Edge("Clockwise: a maze that never forgets its state has up to 31 followed at once", ".cw", seeded(necklace), (31, 33), 5_000_000),
    Edge("Clockwise: only 64 loops get tables", ".cw", after_loops("S.;", PRINTER), (62, 66), 20_000_000),
    Edge("Clockwise: only 32 rings are unrolled", ".cw", after_loops("-.;", ring("++.;")), (30, 34), 20_000_000),
    Edge("Clockwise: a ring of over 4,096 operations is plain code", ".cw", lambda n: ring(".;.+;" * n + "S+"), (800, 840), 2_000_000, against_interpreter=True),
    Edge("Clockwise: a loop with 2,048 or more reads gets no table", ".cw", seeded(necklace), (2000, 2100), 2_000_000, against_interpreter=True),
    Edge("Clockwise: `-O0` compiles 8,192 commands, and the runtime walks the rest", ".cw", seeded(necklace), (200, 700), 5_000_000, level="-O0"),
    Edge("Clockwise: a ring behind a path that is past the code budget becomes an island", ".cw", after_path(ring("++.;" * 50 + "++!" * 200)), (1000, 1_100_000), 2_000_000, against_interpreter=True),
    Edge("Clockwise: the same for a maze", ".cw", after_path(PRINTER), (1000, 1_100_000), 10_000_000, against_interpreter=True),
    Edge("Clockwise: a ring that the trial run does not reach is left for the runtime to find", ".cw", after_loops("S.;", ring(".;.+;" * 40 + "S+")), (100_000, 500_000), 20_000_000, against_interpreter=True),
    Edge("Bueue: a loop runs from a table once the queue has 32 bits", ".bueue", lambda bits: queue_loop(bits, SCRAMBLE), (24, 48), 5_000_000),
    Edge("Bueue: a loop on a short queue has up to 384 copies of its blocks, at `-O1`", ".bueue", lambda n: queue_loop(12, "7" + "58047" * n + "14"), (300, 700), 20_000_000, level="-O1"),
    Edge("Bueue: a loop of over 4,096 digits gets no table", ".bueue", lambda n: queue_loop(500, "585565" * n + "14"), (680, 690), 10_000_000),
    Edge("Bueue: a table's entry prints at most 16 bytes", ".bueue", lambda n: queue_loop(500, "5" + "8" * n + "14"), (2, 3), 30_000_000),
    Edge("Bueue: four entries to a step print at most 64 bytes", ".bueue", lambda n: queue_loop(500, "5" + "8" * n + "14"), (8, 9), 100_000_000),
    Edge("Bueue: a table's entry appends at most 32 bits", ".bueue", lambda n: queue_loop(500, "0110"[:n] + "5814"), (2, 3), 10_000_000),
    Edge("Bueue: four entries to a step append at most 128 bits", ".bueue", lambda n: queue_loop(500, ("0110" * 4)[:n] + "5814"), (14, 15), 5_000_000),
    Edge("Bueue: digits after the first 20,000 are interpreted", ".bueue", lambda n: queue_loop(24, SCRAMBLE, "66" * n), (9000, 11_000), 5_000_000),
    Edge("Bueue: short loops that are equal share a table, while the last four tables are enough", ".bueue", repeated_loops, (4, 5), 29_000),
    Edge("Bueue: of many loops, only those that last get a table", ".bueue", many_loops, (10_000, 40_000), 1000),
]
