// The programs of `examples/` that the languages' cards name, each with what it needs to run.

import { LANGUAGES, type LanguageName } from "./languages.ts";
import type { Push, Work } from "./work.ts";

/** By their titles. */
export function examplesOf(language: LanguageName): Record<string, Partial<Work>> {
  const entries = Object.entries(LANGUAGES[language].examples).map(([title, example]) => {
    const { file, numerals, ...settings } = example;
    const pushes = numerals?.map((text): Push => ({ kind: "numeral", text }));
    const program = { name: file.split(".")[0], text: EXAMPLE_FILES[file] };
    return [title, { ...program, ...settings, ...(pushes && { pushes }) }];
  });
  return Object.fromEntries(entries);
}
