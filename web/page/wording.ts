// Numbers, findings and endings, in words.

import { size } from "../../src/browser/output.js";
import { plainCount } from "../../src/browser/runner.js";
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

/** What the compiler says of the command line, and what that is in the page. */
const IN_THE_PAGE: [RegExp, string][] = [
  [/^with --lenient,/, "with Lenient ticked,"],
  [/\(esolc's --lenient skips it\)/, "(Lenient skips it)"],
  [/use --lang underload/, "choose Underload at the top"],
  [/use --lang clementine/, "choose Clementine at the top"],
  [/run it with --push or --push-numeral/, "give it with Push a quote or Push a numeral"],
  [/ before --max-memory/, " before the memory limit"],
  [/^or use --raw, .*/, "the playground reads only text"],
  [/^`esolc run --interpret` can/, "Interpreter can"],
  [/`?--push-numeral`?/, "Push a numeral"],
  [/`?--push`?/, "Push a quote"],
  [/`?--cycles`?/, "Run to cycle"],
];

/** The compiler's text in the page's terms, with what it puts between backticks set as code. */
export function withCode(text: string): (Node | string)[] {
  return IN_THE_PAGE.reduce((worded, [flag, control]) => worded.replace(flag, control), text)
    .split(/`(.[^`]*)`/)
    .map((part, index) => (index % 2 ? element("code", [part]) : part));
}

/** A message and its notes, as the clauses of one sentence. */
export function sentenceOf(clauses: string[]): (Node | string)[] {
  return [...clauses.flatMap((clause) => ["; ", ...withCode(clause)]).slice(1), "."];
}

export function describeEnding(ending: Ending, { limits }: Work): (Node | string)[] {
  if (ending.kind === "halt") return ["Halted"];
  if (ending.kind === "fault") return ["Fault: ", ...withCode(ending.fault.message)];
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
  const { message, notes } = error.finding;
  const place = placeOfFinding(error.finding);
  return [`Error${place && ` at ${place}`}: `, ...sentenceOf([message, ...notes])];
}
