// The work that is open. Every part of the page reads it here, and hears here when it changes.

import { examplesOf } from "./examples.ts";
import { LANGUAGE_NAMES, type LanguageName } from "./languages.ts";
import { notify, withdrawNotice } from "./notice.ts";
import { Claim } from "./storage/claim.ts";
import { checked, type Draft, newId } from "./storage/database.ts";
import { readNote, writeNote } from "./storage/notes.ts";
import type { Shelf } from "./storage/shelf.ts";
import { isSame, KEYS, newWork, SOURCE_KEYS, settingsOf, type Work } from "./work.ts";

/** `isNew` is true when other work has been opened, and not just changed. */
type Listener = (work: Work, isNew: boolean) => void;

/** For a reload: the id of the tab's program, or the whole of one that is not kept. */
const OPEN = "esolc.v2.open";

/** All that decides which steps a run takes, apart from its limits. */
export const RUN_KEYS: (keyof Work)[] = [...SOURCE_KEYS, "input", "readsOnce", "pushes"];

/** It is not kept until it changes. */
function unkept(work: Work): Draft {
  return { id: newId(), work, time: 0, writer: "", basis: 0 };
}

function firstExample(language: LanguageName, settings: Partial<Work> = {}): Draft {
  return unkept(newWork(language, { ...settings, ...Object.values(examplesOf(language))[0] }));
}

export class Workspace {
  #draft: Draft;
  #claim: Claim;
  /** What this tab last had open in each language. */
  #left = new Map<LanguageName, Draft>();
  #listeners: [keys: (keyof Work)[], Listener][] = [];

  /** Opens the work that is given, or else what the tab had before a reload, or else the latest. */
  static async open(shelf: Shelf, given: Work | undefined): Promise<Workspace> {
    const noted = Object(readNote("sessionStorage", OPEN));
    const resumed = () => shelf.find(noted.id) ?? checked(noted).map(({ work }) => unkept(work))[0];
    const draft = given
      ? unkept(given)
      : (resumed() ?? shelf.programs[0] ?? firstExample(LANGUAGE_NAMES[0]));
    const workspace = new Workspace(shelf, draft);
    await workspace.#claim.checked;
    return workspace;
  }

  private constructor(
    readonly shelf: Shelf,
    draft: Draft,
  ) {
    [this.#draft, this.#claim] = [draft, new Claim(draft.id)];
    this.#noteOpen();
    shelf.onChange(() => {
      if (this.#draft.id === this.#claim.id) return;
      this.#claimOpen();
      notify(
        "program",
        "Another tab has this program too, so your changes here are kept as a second one.",
      );
    });
  }

  get work(): Work {
    return this.#draft.work;
  }

  get draft(): Draft {
    return this.#draft;
  }

  /** Whether it is one of the user's programs, and not an example or a link as it came. */
  get isKept(): boolean {
    return this.shelf.find(this.#draft.id) !== undefined;
  }

  /** Calls the listener now, whenever other work is opened, and whenever one of the keys changes. */
  watch(keys: (keyof Work)[] | "all", listener: Listener): void {
    this.#listeners.push([keys === "all" ? KEYS : keys, listener]);
    listener(this.work, true);
  }

  change(parts: Partial<Work>): void {
    const [old, work] = [this.work, { ...this.work, ...parts }];
    if (isSame(old, work)) return;
    withdrawNotice("revision");
    this.#draft.work = work;
    this.keep();
    for (const [keys, listener] of this.#listeners) {
      if (!isSame(old, work, keys)) listener(this.work, false);
    }
  }

  keep(): void {
    if (this.#claim.isContested && this.isKept) this.#draft.id = newId();
    this.shelf.keep(this.#draft);
    this.#noteOpen();
  }

  /** Opens a link's work, exactly as it is. */
  openShared(work: Work): void {
    this.reopen(unkept(work));
  }

  /** Opens an example, a file or a blank, with the settings that are in use. */
  openNew(language: LanguageName, parts: Partial<Work> = {}): void {
    this.reopen(unkept(newWork(language, { ...settingsOf(this.work), ...parts })));
  }

  /** Opens what this tab last had in a language, or else the user's latest program in it. */
  openLanguage(language: LanguageName): void {
    const left = this.#left.get(language);
    const resumed = left?.time === 0 ? left : left && this.shelf.find(left.id);
    const latest = () => this.shelf.programs.find(({ work }) => work.language === language);
    this.reopen(resumed ?? latest() ?? firstExample(language, settingsOf(this.work)));
  }

  reopen(draft: Draft): void {
    withdrawNotice("revision", "program");
    this.#left.set(this.work.language, this.#draft);
    this.#draft = draft;
    this.#claimOpen();
    for (const [, listener] of this.#listeners) listener(this.work, true);
  }

  #claimOpen(): void {
    if (this.#claim.id !== this.#draft.id) {
      this.#claim.release();
      this.#claim = new Claim(this.#draft.id);
    }
    this.#noteOpen();
  }

  #noteOpen(): void {
    const note = this.isKept ? { id: this.#draft.id } : this.#draft;
    if (!writeNote("sessionStorage", OPEN, note)) writeNote("sessionStorage", OPEN, undefined);
  }
}
