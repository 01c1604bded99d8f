// The programs of `examples/`, each with a title and what it needs to run.

import chant from "../../examples/chant.ul";
import echo from "../../examples/echo.cw";
import expand from "../../examples/expand.clm";
import gcd from "../../examples/gcd.ul";
import grow from "../../examples/grow.cue";
import ring from "../../examples/hello.cw";
import hello from "../../examples/hello.ul";
import hi from "../../examples/hi.bueue";
import mirror from "../../examples/mirror.cw";
import ones from "../../examples/ones.bueue";
import parity from "../../examples/parity.cw";
import shrink from "../../examples/shrink.cue";
import sierpinski from "../../examples/sierpinski.ul";
import spiral from "../../examples/spiral.cw";
import stairs from "../../examples/stairs.ul";
import swap from "../../examples/swap.clm";
import type { LanguageName } from "./languages.ts";
import type { Push, Work } from "./work.ts";

const numerals = (...values: string[]): Push[] => values.map((text) => ({ kind: "numeral", text }));

/** A language opens with its first. */
export const EXAMPLES: Record<LanguageName, Record<string, Partial<Work>>> = {
  clockwise: {
    "Hello, in a spiral": { name: "spiral", text: spiral },
    "Hello, in a ring": { name: "hello", text: ring },
    "Odd or even": { name: "parity", text: parity, input: "a" },
    "Echo for ever": { name: "echo", text: echo, input: "again and " },
    "Mirror the alphabet": { name: "mirror", text: mirror, input: "wzssp" },
  },
  bueue: {
    "Hi, and then silence": { name: "hi", text: hi },
    "Ones for ever": { name: "ones", text: ones },
  },
  clue: {
    "Three bits that grow": { name: "grow", text: grow, cycle: "1e60" },
    "Grow, shrink and halt": { name: "shrink", text: shrink },
  },
  clementine: {
    "Swap two quotes": { name: "swap", text: swap },
    "What e does": { name: "expand", text: expand },
  },
  underload: {
    "Sierpiński's triangle": { name: "sierpinski", text: sierpinski },
    "Hello, world": { name: "hello", text: hello },
    "A chant": { name: "chant", text: chant },
    "Endless stairs": { name: "stairs", text: stairs },
    "Greatest common divisor": { name: "gcd", text: gcd, pushes: numerals("12", "18") },
  },
};
