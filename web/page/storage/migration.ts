// Brings along the work of format 1: a draft for each language, and a list of those that it replaced,
// in both the browser's storage and the tab's.

import { examplesOf } from "../examples.ts";
import { fingerprint } from "../fingerprint.ts";
import { LANGUAGE_NAMES } from "../languages.ts";
import { checkedWork, isSame, newWork, type Work } from "../work.ts";
import type { Draft } from "./database.ts";
import { type Area, readNote, writeNote } from "./notes.ts";

const PREFIX = "esolc.v1.";

export interface Migration {
  /** The one that was open is the latest. */
  drafts: Draft[];
  /** Removes what they came from, which must wait until all are stored. */
  finish(): void;
}

/** Format 1 also stored an example, or a blank, that had only been looked at. */
function isUntouched(work: Work): boolean {
  const parts = [{}, ...Object.values(examplesOf(work.language))];
  return parts.some((own) => isSame(work, newWork(work.language, own)));
}

/** The likeliest to be the latest come first. */
function oldKeys(): [Area, string][] {
  return (["sessionStorage", "localStorage"] as const).flatMap((area) => {
    const latest = readNote(area, `${PREFIX}language`);
    const names = LANGUAGE_NAMES.toSorted((a, b) => Number(b === latest) - Number(a === latest));
    const keys = [...names, ...names.map((name) => `${name}.replaced`)];
    return keys.map((key): [Area, string] => [area, PREFIX + key]);
  });
}

export function migration(): Migration {
  const drafts = new Map<string, Draft>();
  const removals: (() => void)[] = [];
  const now = Date.now();

  /** Returns false if the item is damaged. */
  function take(item: unknown): boolean {
    try {
      const work = checkedWork(item);
      // Two tabs that migrate at once give a program the same id, and so store it once.
      const bytes = new TextEncoder().encode(JSON.stringify(work));
      const id = `v1-${bytes.length}-${fingerprint(bytes)}`;
      if (!isUntouched(work) && !drafts.has(id)) {
        drafts.set(id, { id, work, time: now - drafts.size, writer: "v1", basis: 0 });
      }
      return true;
    } catch {
      return false;
    }
  }

  for (const [area, key] of oldKeys()) {
    const note = readNote(area, key);
    const items = note === undefined ? [] : [note].flat();
    const damaged = items.filter((item) => !take(item));
    if (damaged.length === items.length) continue;
    removals.push(() => {
      // A tab of the earlier release may still be open, and writing.
      if (JSON.stringify(readNote(area, key)) !== JSON.stringify(note)) return;
      writeNote(area, key, damaged.length > 0 ? damaged : undefined);
    });
  }
  const finish = () => {
    for (const remove of removals) remove();
  };
  return { drafts: [...drafts.values()], finish };
}
