// The languages, from the card that lies beside each in the compiler.

import type { Card } from "../../src/browser/card.js";
import * as cards from "./cards.ts";

export type Language = Card;
export type LanguageName = keyof typeof cards;

export const LANGUAGES: Record<LanguageName, Language> = { ...cards };
export const LANGUAGE_NAMES = (Object.keys(LANGUAGES) as LanguageName[]).sort(
  (first, second) => LANGUAGES[first].position - LANGUAGES[second].position,
);
