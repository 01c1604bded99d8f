// The work that is open. Every part of the page reads it here, and hears here when it changes.

import { draftOf, latestLanguage, saveDraft, setAsideFor } from "./drafts.ts";
import { notify } from "./notice.ts";
import type { Work } from "./work.ts";

/** `isNew` is true when other work has been opened, and not just changed. */
type Listener = (work: Work, isNew: boolean) => void;

const SAVE_AFTER_MS = 300;

/** All that decides what a run does, apart from its limits. */
export const RUN_KEYS: (keyof Work)[] = ["text", "isLenient", "input", "pushes"];

export class Workspace {
  work = draftOf(latestLanguage());
  #listeners: [keys: (keyof Work)[] | "all", Listener][] = [];
  #saveTimer: number | undefined;
  #couldSave = true;

  constructor() {
    addEventListener("pagehide", () => this.#saveIfDue());
    document.addEventListener("visibilitychange", () => this.#saveIfDue());
  }

  /** Calls the listener now, whenever other work is opened, and whenever one of the keys changes. */
  watch(keys: (keyof Work)[] | "all", listener: Listener): void {
    this.#listeners.push([keys, listener]);
    listener(this.work, true);
  }

  change(parts: Partial<Work>): void {
    this.work = { ...this.work, ...parts };
    this.#saveTimer ??= setTimeout(() => this.#saveIfDue(), SAVE_AFTER_MS);
    for (const [keys, listener] of this.#listeners) {
      if (keys === "all" || keys.some((key) => key in parts)) listener(this.work, false);
    }
  }

  open(work: Work): void {
    this.#saveIfDue();
    notify("");
    setAsideFor(work);
    [this.work, this.#couldSave] = [work, true];
    this.#save();
    for (const [, listener] of this.#listeners) listener(this.work, true);
  }

  #saveIfDue(): void {
    if (this.#saveTimer !== undefined) this.#save();
  }

  #save(): void {
    clearTimeout(this.#saveTimer);
    this.#saveTimer = undefined;
    const isSaved = saveDraft(this.work);
    if (!isSaved && this.#couldSave) {
      notify("This browser cannot store your work, so a reload would lose it. Save it as a file.");
    }
    this.#couldSave = isSaved;
  }
}
