// Numbers, findings and endings, in words.

import { size } from "../../src/tools/web/output.js";
import { element } from "./dom.ts";
import { Refusal } from "./engine.ts";
import type { Ending, Finding } from "./protocol.ts";
import type { Work } from "./work.ts";

export { duration, size } from "../../src/tools/web/output.js";

export function count(number: number, noun = ""): string {
  const digits = number.toLocaleString("en");
  return noun ? `${digits} ${noun}${number === 1 ? "" : "s"}` : digits;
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

/** The compiler's text, with what it puts between backticks set as code. */
export function withCode(text: string): (Node | string)[] {
  return text
    .split(/`(.[^`]*)`/)
    .map((part, index) => (index % 2 ? element("code", [part]) : part));
}

export function describeEnding(ending: Ending, { limits }: Work): (Node | string)[] {
  if (ending.kind === "halt") return ["Halted"];
  if (ending.kind === "fault") return ["Fault: ", ...withCode(ending.fault.message)];
  const name = { steps: "step", seconds: "time", output: "output", memory: "memory" }[ending.limit];
  return [`Reached the ${name} limit of ${limitValue(ending.limit, limits[ending.limit])}`];
}

export const MOOD_OF_ENDING = { halt: "good", fault: "bad", limit: "limit" } as const;

export function placeOfFinding({ range }: Finding): string {
  return range ? `line ${range[0].line}, column ${range[0].column}` : "";
}

/** Why a request failed. Anything but a refusal is a bug, and is thrown on. */
export function describeError(error: unknown): (Node | string)[] {
  if (!(error instanceof Refusal)) throw error;
  const { message, notes } = error.finding;
  const place = placeOfFinding(error.finding);
  return withCode(`Error${place && ` at ${place}`}: ${[message, ...notes].join("; ")}.`);
}
