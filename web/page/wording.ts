// Numbers, findings and endings, in words.

import { size } from "../../src/browser/output.js";
import { faultMessage, plainCount } from "../../src/browser/runner.js";
import { element } from "./dom.ts";
import { Refusal } from "./engine.ts";
import type { Ending, Finding } from "./protocol.ts";
import type { Place, Work } from "./work.ts";

export { duration, size } from "../../src/browser/output.js";

export function count(number: number, noun = ""): string {
  const digits = number.toLocaleString("en");
  return noun ? `${digits} ${noun}${number === 1 ? "" : "s"}` : digits;
}

/** What was typed, if it is a whole number that JavaScript can hold. */
export function wholeNumber(typed: string): number | undefined {
  const text = plainCount(typed);
  return /^[\d.]+(e\d+)?$/i.test(text) && Number.isSafeInteger(Number(text))
    ? Number(text)
    : undefined;
}

/** A number of any size, from its digits. */
export function roughly(digits: string): string {
  if (digits.length <= 15) return count(Number(digits));
  if (/^10*$/.test(digits)) return `10^${digits.length - 1}`;
  return `about ${digits[0]}.${digits[1]} × 10^${digits.length - 1}`;
}

export function limitValue(limit: keyof Work["limits"], value: number | null): string {
  if (value === null) return "none";
  if (limit === "seconds") return `${value}\u00a0s`;
  return limit === "steps" ? count(value) : size(value);
}

/** The page's own words for the advice that speaks of the command line, by its code. */
const ADVICE: Record<string, string | undefined> = {
  lenient: "with Lenient ticked, a character that is no command does nothing",
  underload: "Clementine quotes are `[...]`, so this may be Underload",
  clementine: "Underload quotes are `(...)`, so this may be Clementine",
  push: "if that is its input, give it with Push a quote or Push a numeral",
  raw: "the playground reads only text",
  interpret: "Interpreter can run this program",
  "input-once": "with Read once ticked, it halts if it reads past the end of its input",
};
/** The same for the notes of a whole finding or fault. */
const NOTES: Record<string, string[] | undefined> = {
  "must-run-unknown-command": ["Lenient skips it"],
  "unknown-command": ["Lenient skips it"],
};

export function notesOf({ code, notes }: Finding): string[] {
  return NOTES[code] ?? notes.map((own) => ADVICE[own.code ?? ""] ?? own.text);
}

/** The compiler's text, with what it puts between backticks set as code. */
export function withCode(text: string): (Node | string)[] {
  return text
    .split(/`(.[^`]*)`/)
    .map((part, index) => (index % 2 ? element("code", [part]) : part));
}

/** A message and its notes, as the clauses of one sentence. */
export function sentenceOf(clauses: string[]): (Node | string)[] {
  return [...clauses.flatMap((clause) => ["; ", ...withCode(clause)]).slice(1), "."];
}

export function describeEnding(ending: Ending, { limits }: Work): (Node | string)[] {
  if (ending.kind === "halt") return ["Halted"];
  if (ending.kind === "fault") {
    const { line = 0, column = 0 } = ending.fault.range?.[0] ?? {};
    const clauses = [faultMessage({ ...ending.fault, line, column }), ...notesOf(ending.fault)];
    return ["Fault: ", ...sentenceOf(clauses).slice(0, -1)];
  }
  if (ending.isByWork) {
    return ["Reached the work limit: these steps do far more work than the step limit allows"];
  }
  const name = { steps: "step", seconds: "time", output: "output", memory: "memory" }[ending.limit];
  return [`Reached the ${name} limit of ${limitValue(ending.limit, limits[ending.limit])}`];
}

export const MOOD_OF_ENDING = { halt: "good", fault: "bad", limit: "limit" } as const;

export function describePlace({ line, column }: Place): string {
  return `line ${line}, column ${column}`;
}

export function placeOfFinding({ range }: Finding): string {
  return range ? describePlace(range[0]) : "";
}

/** Why a request failed. Anything but a refusal is a bug, and is thrown on. */
export function describeError(error: unknown): (Node | string)[] {
  if (!(error instanceof Refusal)) throw error;
  const [{ message }, notes] = [error.finding, notesOf(error.finding)];
  const place = placeOfFinding(error.finding);
  return [`Error${place && ` at ${place}`}: `, ...sentenceOf([message, ...notes])];
}
