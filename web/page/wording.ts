// Numbers, findings and endings, in words.

import { element } from "./dom.ts";
import { Refusal } from "./engine.ts";
import type { Ending, Finding } from "./protocol.ts";
import type { Work } from "./work.ts";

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

export function size(bytes: number): string {
  const power = Math.min(3, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  if (power === 0) return count(bytes, "byte");
  return `${Number((bytes / 1024 ** power).toFixed(1))} ${"KMG"[power - 1]}iB`;
}

export function duration(milliseconds: number): string {
  return milliseconds < 1000
    ? `${Math.ceil(milliseconds) || 1}\u00a0ms`
    : `${(milliseconds / 1000).toFixed(1)}\u00a0s`;
}

export function limitValue(limit: keyof Work["limits"], value: number | null): string {
  if (value === null) return "none";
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
  const name = ending.limit === "steps" ? "step" : ending.limit;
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
