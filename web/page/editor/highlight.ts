// Colours each character as the language's card does, and brackets by their depth.

import {
  bracketMatching,
  HighlightStyle,
  StreamLanguage,
  syntaxHighlighting,
} from "@codemirror/language";
import type { Extension } from "@codemirror/state";
import { Tag } from "@lezer/highlight";
import type { Language } from "../languages.ts";

const DEPTHS = ["quote", "quote2", "quote3"];
const tags = Object.fromEntries(
  ["flow", "data", "io", "other", ...DEPTHS].map((name) => [name, Tag.define()]),
);
const style = HighlightStyle.define(
  Object.entries(tags).map(([name, tag]) => ({ tag, class: `is-${name}` })),
);

export function highlighting({ commands, hasStack }: Language): Extension {
  const colours = new Map(
    commands.flatMap(([symbols, colour]) => [...symbols].map((symbol) => [symbol, colour])),
  );
  const brackets = hasStack ? commands[0][0] : "";
  const language = StreamLanguage.define({
    startState: () => ({ depth: 0 }),
    token(stream, state) {
      const symbol = stream.next() ?? "";
      if (symbol === brackets[0]) return DEPTHS[state.depth++ % DEPTHS.length];
      if (symbol === brackets[1] && state.depth > 0) return DEPTHS[--state.depth % DEPTHS.length];
      const colour = colours.get(symbol);
      if (!colour) stream.eatWhile((next) => !colours.has(next));
      return colour ?? "other";
    },
    tokenTable: tags,
    // Brackets match only as tokens of their own.
    mergeTokens: false,
  });
  return [language, syntaxHighlighting(style), hasStack ? bracketMatching({ brackets }) : []];
}
