// Keeps work in the browser: a draft for each language, and the drafts that something replaced.

import { EXAMPLES, isExample } from "./examples.ts";
import { LANGUAGE_NAMES, type LanguageName } from "./languages.ts";
import { checkedWork, newWork, type Work } from "./work.ts";

/** The version is that of links, whose fields a draft has. */
const PREFIX = "esolc.v1.";
const MOST_REPLACED = 8;

/** For when the browser stores nothing, or has no room. */
const inMemory = new Map<string, unknown>();

/** A tab's own storage comes first, so that two tabs each keep their work through a reload. */
function read(key: string): unknown {
  try {
    const stored = () => sessionStorage.getItem(PREFIX + key) ?? localStorage.getItem(PREFIX + key);
    return inMemory.get(key) ?? JSON.parse(stored() ?? "null");
  } catch {
    return null;
  }
}

/** Returns false if the value will not survive a reload. */
function write(key: string, value: unknown): boolean {
  inMemory.set(key, value);
  try {
    const json = JSON.stringify(value);
    for (const storage of [sessionStorage, localStorage]) storage.setItem(PREFIX + key, json);
    return true;
  } catch {
    return false;
  }
}

function validOnes(stored: unknown): Work[] {
  return [stored].flat().flatMap((item) => {
    try {
      return [checkedWork(item)];
    } catch {
      return [];
    }
  });
}

export function latestLanguage(): LanguageName {
  const stored = read("language");
  return LANGUAGE_NAMES.find((name) => name === stored) ?? "clockwise";
}

export function draftOf(language: LanguageName): Work {
  return validOnes(read(language))[0] ?? newWork(language, Object.values(EXAMPLES[language])[0]);
}

export function saveDraft(work: Work): boolean {
  return [write("language", work.language), write(work.language, work)].every(Boolean);
}

/** The latest is first. */
export function replacedDrafts(language: LanguageName): Work[] {
  return validOnes(read(`${language}.replaced`));
}

/** Keeps the draft that `next` is about to replace, if it is the user's own. */
export function setAsideFor(next: Work): void {
  const draft = draftOf(next.language);
  if (draft.text.trim() === "" || draft.text === next.text || isExample(draft)) return;
  const others = replacedDrafts(next.language).filter(({ text }) => text !== draft.text);
  write(`${next.language}.replaced`, [draft, ...others].slice(0, MOST_REPLACED));
}
