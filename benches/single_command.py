#!/usr/bin/env python3
"""Looks for one command that can do the work of both of Clementine's, for docs/findings.md.

Every rule that takes one to three quotes is tried, by the size of its right side. It is a basis if `k` is found
with it alone, and then `e` with it and `k`. Each such rule is printed with those two programs."""

import argparse
import subprocess
from collections.abc import Iterator

E, K = "[y][x] -> [[y]x][x[y]][yx]", "[y][x] -> x"


def terms(symbols: str, size: int) -> Iterator[str]:
    if size == 0:
        yield ""
        return
    for rest in terms(symbols, size - 1):
        yield from (symbol + rest for symbol in symbols)
    for inner in range(size - 1):
        for inside in terms(symbols, inner):
            yield from (f"[{inside}]{rest}" for rest in terms(symbols, size - 2 - inner))


def rules(size: int) -> Iterator[str]:
    for letters in ["a", "ba", "cba"]:
        left = "".join(f"[{letter}]" for letter in letters)
        yield from (f"{left}f -> {right}" for right in terms(letters + "ek", size))


def find(esolc: str, rule: str, commands: str, effect: str, length: int) -> str | None:
    options = ["--lang=clementine", "--jobs=1", f"--define={rule}", f"--commands={commands}", f"--max-length={length}"]
    done = subprocess.run([esolc, "find", *options, effect], capture_output=True, text=True)
    if done.returncode != 0 and "no program of up to" not in done.stderr:
        raise RuntimeError(done.stderr)
    return done.stdout.strip() if done.returncode == 0 else None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("esolc")
    parser.add_argument("--sizes", type=int, nargs="+", default=range(6), help="of the right side")
    parser.add_argument("--k-length", type=int, default=21)
    parser.add_argument("--e-length", type=int, default=14)
    arguments = parser.parse_args()
    for size in arguments.sizes:
        tried = with_k = 0
        for rule in rules(size):
            k = find(arguments.esolc, rule, "f", K, arguments.k_length)
            e = k and find(arguments.esolc, rule, "fk", E, arguments.e_length)
            tried, with_k = tried + 1, with_k + bool(k)
            if e:
                print(f"{rule}\tk = {k}\te = {e}", flush=True)
        print(f"size {size}: {tried} rules, of which {with_k} give k", flush=True)


if __name__ == "__main__":
    main()
