// A program with its input and options: what is run, stored and shared.

import { plainCount } from "../../src/browser/runner.js";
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
export const TARGETS = [
  "x86_64",
  "aarch64",
  "riscv64",
  "windows",
  "macos",
  "x86_64-apple-darwin",
  "wasm",
  "web",
] as const;
/** Clue's gates, in the order of their results as binary numbers. Links hold these names too. */
export const GATES = [
  ...["false", "and", "a-not-b", "a", "b-not-a", "b", "xor", "or"],
  ...["nor", "xnor", "not-b", "b-implies-a", "not-a", "a-implies-b", "nand", "true"],
];
const ENGINES = ["compiled", "interpreter"] as const;

export const DEFAULT_NAME = "program";
/** Each may take four bytes of the 255 that a file's name has. */
export const MOST_NAME_CHARACTERS = 56;
const MOST_PUSHES = 200;
const MOST_BREAKPOINTS = 1000;

export interface Work {
  language: LanguageName;
  /** What the user calls it, and so what its files are called. */
  name: string;
  text: string;
  isLenient: boolean;
  gate: string;
  input: string;
  readsOnce: boolean;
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

/** A phone or a tablet can run no native executable that the page makes. */
export function likelyTarget(): Work["target"] {
  if (IS_ON_WINDOWS) return "windows";
  // An iPad calls itself a Macintosh. Every Mac calls its CPU Intel, and most have Apple's.
  if (navigator.userAgent.includes("Macintosh") && navigator.maxTouchPoints === 0) return "macos";
  return /Mac|Android/.test(navigator.userAgent) ? "web" : "x86_64";
}

export function newWork(language: LanguageName, parts: Partial<Work> = {}): Work {
  return {
    language,
    name: DEFAULT_NAME,
    text: "",
    isLenient: false,
    gate: "nand",
    input: "",
    readsOnce: false,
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

/** The choices that go along to an example, a file or a new program. */
export function settingsOf({ engine, limits, level }: Work): Partial<Work> {
  return { engine, limits, level };
}

/** Whether two works agree in some fields, or else in all. */
export function isSame(first: Work, second: Work, keys = KEYS): boolean {
  return keys.every((key) => {
    const [one, other] = [first[key], second[key]];
    return (
      one === other || (typeof one === "object" && JSON.stringify(one) === JSON.stringify(other))
    );
  });
}

/** Without the characters that are invisible, or that would turn the text after them round. */
export function tidyName(name: string): string {
  const shown = name.replace(/[\p{Cc}\p{Cf}\p{Cs}]/gu, "").trim();
  return (
    [...shown.slice(0, 2 * MOST_NAME_CHARACTERS)].slice(0, MOST_NAME_CHARACTERS).join("") ||
    DEFAULT_NAME
  );
}

export function nameOfCopy(name: string): string {
  const mark = " (copy from another tab)";
  return [...name].slice(0, MOST_NAME_CHARACTERS - mark.length).join("") + mark;
}

/** A name that every system takes for a file. */
export function fileName({ name }: Work, extension: string): string {
  const stem = name.replace(/[/\\:*?"<>|]+/g, "-").replace(/^[-. ]+|[. ]+$/g, "");
  const hasIt = stem.toLowerCase().endsWith(`.${extension}`);
  return hasIt ? stem : `${stem || DEFAULT_NAME}.${extension}`;
}

type Test = (value: unknown) => boolean;

const isText: Test = (value) => typeof value === "string";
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
  return (value) =>
    value instanceof Object &&
    Object.entries(tests).every(([key, test]) => test(Reflect.get(value, key)));
}

const FIELDS: Record<keyof Work, Test> = {
  language: oneOf(LANGUAGE_NAMES),
  name: isText,
  text: isText,
  isLenient: isFlag,
  gate: oneOf(GATES),
  input: isText,
  readsOnce: isFlag,
  pushes: listOf(MOST_PUSHES, shaped({ kind: oneOf(["quote", "numeral"]), text: isText })),
  cycle: isText,
  listsCycles: isFlag,
  engine: oneOf(ENGINES),
  limits: shaped({
    steps: oneOf([...LIMITS.steps, undefined]),
    seconds: oneOf([...LIMITS.seconds, undefined]),
    output: oneOf([...LIMITS.output, undefined]),
    memory: oneOf([...LIMITS.memory, undefined]),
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

/** All that a program is read from, but for its language. */
export const SOURCE_KEYS: (keyof Work)[] = ["text", "isLenient", "gate"];
export const KEYS = Object.keys(FIELDS) as (keyof Work)[];

/** Only a language that reads takes `--input-once`. */
export function readsOnce(work: Work): boolean {
  return work.readsOnce && LANGUAGES[work.language].readsInput === true;
}

/** The same, with its numbers in the form that esolc reads. */
export function withPlainCounts(work: Work): Work {
  const pushes = work.pushes.map(({ kind, text }) => ({
    kind,
    text: kind === "numeral" ? plainCount(text) : text,
  }));
  return { ...work, pushes, cycle: plainCount(work.cycle) };
}

export function isSamePlace(first: Place, second: Place): boolean {
  return first.line === second.line && first.column === second.column;
}

export function placesAmong(breakpoints: Breakpoint[]): Place[] {
  return breakpoints.flatMap((own) =>
    own.kind === "at" ? [{ line: own.line, column: own.column }] : [],
  );
}

/** The same breakpoints, but with these in the place of those that are at places. */
export function withPlaces(breakpoints: Breakpoint[], places: Place[]): Breakpoint[] {
  const others = breakpoints.filter(({ kind }) => kind !== "at");
  return [
    ...places.map(({ line, column }): Breakpoint => ({ kind: "at", line, column })),
    ...others,
  ];
}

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
  const keys = KEYS.filter((key) => key === "language" || given[key] !== undefined);
  const wrong = keys.find((key) => !FIELDS[key](given[key]));
  if (wrong) throw new Error(`its field “${wrong}” is not valid`);
  const parts = Object.fromEntries(keys.map((key) => [key, given[key]]));
  const work = newWork(given.language as LanguageName, parts);
  const pushes = LANGUAGES[work.language].hasStack ? work.pushes : [];
  const usual = newWork(work.language).limits;
  const { steps = usual.steps, output = usual.output, memory = usual.memory } = work.limits;
  const { seconds = secondsFor(steps) } = work.limits;
  return {
    ...work,
    name: tidyName(work.name),
    pushes,
    limits: { steps, seconds, output, memory },
  };
}
