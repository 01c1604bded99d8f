// What a language hands to the playground. What the language does is only in the compiler.

import type { View } from "./view.js";

export type Colour = "flow" | "data" | "io" | "quote";

export interface Example {
  /** In `examples/`. */
  file: string;
  input?: string;
  readsOnce?: boolean;
  cycle?: string;
  numerals?: string[];
}

export interface Card {
  /** Its place among the languages, from 1. */
  position: number;
  title: string;
  credit: string;
  extensions: string[];
  summary: string;
  /** Each command, the class that colours it, and what it does. */
  commands: [symbols: string, colour: Colour, meaning: string][];
  /** The characters at which a step can start, and so a breakpoint be set. */
  stops: RegExp;
  /** By their titles. The language opens with the first. */
  examples: Record<string, Example>;
  view: View;
  readsInput?: boolean;
  /** Whether a run starts with pushed quotes. The first command is then their brackets. */
  hasStack?: boolean;
  /** Whether a run is a sequence of terms, at any of which a debugger can pause. */
  hasTerms?: boolean;
  /** Whether a run goes to a cycle that the user chooses. */
  countsCycles?: boolean;
  /** Why no line of a listing belongs to a place in the source, if none ever does. */
  whyNoPlaces?: string;
}
