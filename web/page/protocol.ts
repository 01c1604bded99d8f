// The messages between the page and the WebAssembly module, whose side is in `engine/`.

import type { Outcome } from "../../src/browser/runner.js";
import type { Breakpoint, Place, Work } from "./work.ts";

export interface Finding {
  severity: "error" | "warning";
  message: string;
  /** Its kind, or for a fault, which fault it is. */
  code: string;
  /** One that speaks of the command line has a code. */
  notes: { code: string | null; text: string }[];
  range: [start: Place, end: Place] | null;
}

export type Ending =
  | { kind: "halt" }
  | { kind: "fault"; fault: Finding }
  | { kind: "limit"; limit: keyof Work["limits"]; isByWork?: true };

export type Product = "executable" | "ir" | "clif" | "asm";

/** The next run of the module that a benchmark wants, or else its report. */
type Benchmarking =
  | { trial: { isTimed: boolean; output: number; cycles: number | null; seconds: number } }
  | { summary: string; rows: [string, string][]; wasTimed: boolean };

export type Heat = [line: number, column: number, level: 1 | 2 | 3 | 4 | 5][];

/** For each action, its request, its answer, and any progress on the way. Bytes go beside them. */
export interface Actions {
  /** Takes the bytes of a file. */
  decode: [object, { text: string }, never];
  /** The bytes of its progress are a grid's SVG. */
  check: [{ work: Work }, { findings: Finding[] }, { findings: Finding[] }];
  /** The bytes are what has been printed since the last message. */
  run: [
    { work: Work },
    { steps: number; milliseconds: number; ending: Ending | { kind: "cycle" } },
    { steps: number; isToShow: boolean },
  ];
  /** The bytes are the SVG of its plot. */
  findCycle: [
    { work: Work },
    (
      | { summary: string; hasHalted: boolean; cycle: string; length: string; milliseconds: number }
      | { limit: "memory" }
    ),
    { cycle: string; goal: string },
  ];
  drawCycles: [{ work: Work; most: number }, object, never];
  /** A product that `isTuned` is fastest on the work's own pushes, and as a page opens with its fields. */
  compile: [
    { work: Work; product: Product; level: number; target: string; isTuned?: boolean },
    object,
    never,
  ];
  benchmark: [{ work: Work; level: number }, Benchmarking, never];
  /** Takes the output of the run that the benchmark wanted. */
  observe: [{ outcome: Outcome }, Benchmarking, never];
  /** The bytes are its page. There is no heat if too many places ran. */
  profile: [
    { work: Work; columns: number },
    { heat: Heat | null; stretches: string; steps: number; ending: Ending },
    never,
  ];
  replay: [{ work: Work; steps: number }, object, never];
  /** For each breakpoint, the first step at which it pauses, as far as a moment's run finds out. */
  reach: [
    { work: Work; breakpoints: Breakpoint[] },
    { firstSteps: (number | null)[]; steps: number; hasEnded: boolean },
    never,
  ];
  debug: [{ work: Work }, { source: string }, never];
  move: [
    { from: number; to: number; breakpoints: Breakpoint[] },
    { step: number; isDone: boolean; hasPaused: boolean },
    never,
  ];
  /** The bytes are the JSON of a recording. */
  record: [{ first: number; last: number }, { ending: Ending | null }, never];
}

export type Bytes = Uint8Array<ArrayBuffer>;

export type ToWorker = { module: WebAssembly.Module } | { request: object; bytes: Bytes };

/** The first three are in the order of `Kind` in `bridge.rs`. After a crash the module is useless. */
export const KINDS = ["progress", "answer", "error", "crash"] as const;

export interface FromWorker {
  kind: (typeof KINDS)[number];
  json: object;
  bytes: Bytes;
}
