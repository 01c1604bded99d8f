// JSON in the browser's two small storages, either of which may be full or forbidden.

export type Area = "localStorage" | "sessionStorage";

/** Gives nothing if the note is missing or damaged. */
export function readNote(area: Area, key: string): unknown {
  try {
    return JSON.parse(window[area].getItem(key) ?? "");
  } catch {
    return undefined;
  }
}

/** With no value, it removes the note. Returns false if it failed. */
export function writeNote(area: Area, key: string, value: unknown): boolean {
  try {
    if (value === undefined) window[area].removeItem(key);
    else window[area].setItem(key, JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}

export function keysOfNotes(area: Area, prefix: string): string[] {
  try {
    return Object.keys(window[area]).filter((key) => key.startsWith(prefix));
  } catch {
    return [];
  }
}
