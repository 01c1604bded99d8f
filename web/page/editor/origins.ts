// Reads which places in the source each line of a listing comes from. `backend/origin.rs` writes them.

import type { Place } from "../work.ts";

/** Stretches of a line or of a column, each from its first place to its last, in either direction. */
export type Origin = [Place, Place][];

const COMMENT = /(?:; |(from) )line (\d+), column (\d+)(?:, with ([\d: -]+))?$/;

/** All that is left of a program that was run to its end at compile time. */
const KNOWN_RESULT = /^(print|repeat|fault|halt|wait)\b|call.*esolc_(replay|repeat|fault)\b/;

export const WHOLE_PROGRAM: Origin = [
  [
    { line: 0, column: 0 },
    { line: Infinity, column: Infinity },
  ],
];

function placeOf(text: string): Place {
  const [line, column] = text.split(":").map(Number);
  return { line, column };
}

function stretchOf(text: string): [Place, Place] {
  const [first, last = first] = text.split("-");
  return [placeOf(first), placeOf(last)];
}

/** An origin holds until the next, or until its block or function ends. */
export function originsOfLines(text: string): (Origin | undefined)[] {
  let origin: Origin | undefined;
  let isOfBlock = false;
  const rows = text.split("\n");
  const origins = rows.map((row) => {
    const [, from, line, column, others] = COMMENT.exec(row) ?? [];
    if (!row.startsWith(" ") && (isOfBlock || /^([})]|$)/.test(row))) origin = undefined;
    if (row.endsWith("; no place in the source")) origin = undefined;
    if (line) origin = [`${line}:${column}`, ...(others?.split(" ") ?? [])].map(stretchOf);
    isOfBlock ||= Boolean(from);
    return origin;
  });
  if (origins.some(Boolean)) return origins;
  return rows.map((row) => (KNOWN_RESULT.test(row) ? WHOLE_PROGRAM : undefined));
}

export function includes(origin: Origin, place: Place): boolean {
  return origin.some(([first, last]) =>
    (["line", "column"] as const).every(
      (axis) => (place[axis] - first[axis]) * (last[axis] - place[axis]) >= 0,
    ),
  );
}

export function placesOf(origin: Origin): Place[] {
  return origin.flatMap(([first, last]) => {
    const [down, right] = [last.line - first.line, last.column - first.column];
    return Array.from({ length: 1 + Math.abs(down + right) }, (_, index) => ({
      line: first.line + index * Math.sign(down),
      column: first.column + index * Math.sign(right),
    }));
  });
}
