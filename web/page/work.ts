// A program with its input and options: what is run, stored and shared.

import { LANGUAGE_NAMES, LANGUAGES, type LanguageName } from "./languages.ts";

/** Lines and columns count from 1, and columns count code points. */
export interface Place {
  line: number;
  column: number;
}

export type Breakpoint =
  ({ kind: "at" } & Place) | { kind: "term"; term: number } | { kind: "output" };

export interface Push {
  kind: "quote" | "numeral";
  text: string;
}

const MIB = 2 ** 20;

// Links hold these values, so none may ever be removed.
export const LIMITS = {
  steps: [1e6, 1e8, 1e9, 1e10, null],
  seconds: [1, 10, 60, 600, null],
  output: [MIB / 16, MIB, 16 * MIB, 256 * MIB],
  memory: [16 * MIB, 256 * MIB, 1024 * MIB],
};
export const TARGETS = ["x86_64", "aarch64", "riscv64", "windows", "wasm", "web"] as const;
const ENGINES = ["compiled", "interpreter"] as const;

/** The most characters of a program, or of its input, that the page takes from a file or a link. */
export const MOST_CHARACTERS = 8 * MIB;
export const DEFAULT_NAME = "program";
const MOST_PUSHES = 200;
const MOST_BREAKPOINTS = 1000;

export interface Work {
  language: LanguageName;
  /** What files are called, without an extension. */
  name: string;
  text: string;
  isLenient: boolean;
  input: string;
  pushes: Push[];
  cycle: string;
  listsCycles: boolean;
  /** What Run uses. Steps limit the interpreter, and seconds limit compiled code. */
  engine: (typeof ENGINES)[number];
  limits: { steps: number | null; seconds: number | null; output: number; memory: number };
  level: number;
  target: (typeof TARGETS)[number];
  breakpoints: Breakpoint[];
}

export const IS_ON_WINDOWS = navigator.userAgent.includes("Windows");

/** A Mac or a phone can run no native executable that the page makes. */
function likelyTarget(): Work["target"] {
  if (IS_ON_WINDOWS) return "windows";
  return /Mac|Android/.test(navigator.userAgent) ? "web" : "x86_64";
}

export function newWork(language: LanguageName, parts: Partial<Work> = {}): Work {
  return {
    language,
    name: DEFAULT_NAME,
    text: "",
    isLenient: false,
    input: "",
    pushes: [],
    cycle: "1e30",
    listsCycles: false,
    engine: "compiled",
    limits: { steps: 1e9, seconds: 10, output: 16 * MIB, memory: 256 * MIB },
    level: 2,
    target: likelyTarget(),
    breakpoints: [],
    ...parts,
  };
}

/** A name that is safe as a file's, and as a word of a command. */
export function plainName(name: string): string {
  return (
    name
      .replace(/[^\w-]+/g, "-")
      .slice(0, 40)
      .replace(/^-+|-+$/g, "") || DEFAULT_NAME
  );
}

type Test = (value: unknown) => boolean;

const isText: Test = (value) => typeof value === "string" && value.length <= MOST_CHARACTERS;
const isFlag: Test = (value) => typeof value === "boolean";
const isOrdinal: Test = (value) =>
  Number.isInteger(value) && Number(value) > 0 && Number(value) < 2 ** 31;

function oneOf(choices: readonly unknown[]): Test {
  return (value) => choices.includes(value);
}

function listOf(most: number, ...tests: Test[]): Test {
  return (list) =>
    Array.isArray(list) &&
    list.length <= most &&
    list.every((item) => tests.some((test) => test(item)));
}

function shaped(tests: Record<string, Test>): Test {
  return (value) => Object.entries(tests).every(([key, test]) => test(Object(value)[key]));
}

const FIELDS: Record<keyof Work, Test> = {
  language: oneOf(LANGUAGE_NAMES),
  name: isText,
  text: isText,
  isLenient: isFlag,
  input: isText,
  pushes: listOf(MOST_PUSHES, shaped({ kind: oneOf(["quote", "numeral"]), text: isText })),
  cycle: isText,
  listsCycles: isFlag,
  engine: oneOf(ENGINES),
  limits: shaped({
    steps: oneOf(LIMITS.steps),
    seconds: oneOf([...LIMITS.seconds, undefined]),
    output: oneOf(LIMITS.output),
    memory: oneOf(LIMITS.memory),
  }),
  level: oneOf([0, 1, 2]),
  target: oneOf(TARGETS),
  breakpoints: listOf(
    MOST_BREAKPOINTS,
    shaped({ kind: oneOf(["at"]), line: isOrdinal, column: isOrdinal }),
    shaped({ kind: oneOf(["term"]), term: isOrdinal }),
    shaped({ kind: oneOf(["output"]) }),
  ),
};

export function canPush(work: Work): boolean {
  return work.pushes.length < MOST_PUSHES;
}

export function canAddBreakpoint(work: Work): boolean {
  // There is always room for the two that are not at places.
  return work.breakpoints.length + 2 < MOST_BREAKPOINTS;
}

/** For work that names no limit on time: about as long as the interpreter takes for its steps. */
function secondsFor(steps: number | null): number | null {
  if (steps === null) return null;
  return steps <= 1e8 ? 1 : steps <= 1e9 ? 10 : 60;
}

/** Checks work that comes from outside. Any field but the language may be left out. */
export function checkedWork(stranger: unknown): Work {
  const given: Record<string, unknown> = Object(stranger);
  const keys = (Object.keys(FIELDS) as (keyof Work)[]).filter(
    (key) => key === "language" || given[key] !== undefined,
  );
  const wrong = keys.find((key) => !FIELDS[key](given[key]));
  if (wrong) throw new Error(`its field “${wrong}” is not valid`);
  const parts = Object.fromEntries(keys.map((key) => [key, given[key]]));
  const work = newWork(given.language as LanguageName, parts);
  const pushes = LANGUAGES[work.language].hasStack ? work.pushes : [];
  const { steps, seconds = secondsFor(steps), output, memory } = work.limits;
  return {
    ...work,
    name: plainName(work.name),
    pushes,
    limits: { steps, seconds, output, memory },
  };
}
