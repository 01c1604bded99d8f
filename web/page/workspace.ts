// The work that is open. Every part of the page reads it here, and hears here when it changes.

import { examplesOf } from "./examples.ts";
import { LANGUAGE_NAMES, type LanguageName } from "./languages.ts";
import { notify, withdrawNotice } from "./notice.ts";
import { checked, type Draft, newId } from "./storage/database.ts";
import { readNote, writeNote } from "./storage/notes.ts";
import type { Shelf } from "./storage/shelf.ts";
import {
  checkedWork,
  isSame,
  KEYS,
  likelyTarget,
  newWork,
  SOURCE_KEYS,
  settingsOf,
  type Work,
} from "./work.ts";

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
  /** The id that it had when it was opened, which changes only if it becomes a copy. */
  #openedAs: string;
  /** The target that the user chose, or that this machine has. That of a link does not go along. */
  #target = likelyTarget();
  /** What this tab last had open in each language. */
  #left = new Map<LanguageName, Draft>();
  #listeners: [keys: (keyof Work)[], Listener][] = [];

  /** Opens the work that is given, or else what the tab had before a reload, or else the latest. */
  static open(shelf: Shelf, given: Work | undefined): Workspace {
    const noted = Object(readNote("sessionStorage", OPEN));
    const resumed = () => shelf.find(noted.id) ?? checked(noted).map(({ work }) => unkept(work))[0];
    const draft = given
      ? unkept(given)
      : (resumed() ?? shelf.programs[0] ?? firstExample(LANGUAGE_NAMES[0]));
    const workspace = new Workspace(shelf, draft);
    if (!given) workspace.#target = draft.work.target;
    return workspace;
  }

  private constructor(
    readonly shelf: Shelf,
    draft: Draft,
  ) {
    [this.#draft, this.#openedAs] = [draft, draft.id];
    this.#noteOpen();
    shelf.onChange(() => this.#follow());
  }

  /** With no change of its own waiting to be stored, a tab shows the program as it is stored. */
  #follow(): void {
    const [draft, stored] = [this.#draft, this.shelf.find(this.#draft.id)];
    if (draft.id !== this.#openedAs) {
      this.#openedAs = draft.id;
      this.#noteOpen();
      for (const [keys, listener] of this.#listeners)
        if (keys.includes("name")) listener(this.work, false);
      notify(
        "program",
        `Another tab changed this program at the same time, so your changes are kept as “${draft.work.name}”.`,
      );
    } else if (!stored && draft.time > 0) {
      this.openLanguage(draft.work.language);
      notify("program", `“${draft.work.name}” has been deleted.`);
    } else if (
      stored &&
      this.shelf.isStored(draft) &&
      stored !== draft &&
      !isSame(stored.work, draft.work)
    ) {
      this.reopen(stored);
    } else if (stored && this.shelf.isStored(draft) && stored !== draft) {
      Object.assign(draft, { time: stored.time, basis: stored.time });
    }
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
    this.#target = parts.target ?? this.#target;
    this.#draft.work = work;
    this.keep();
    for (const [keys, listener] of this.#listeners) {
      if (!isSame(old, work, keys)) listener(this.work, false);
    }
  }

  /** Takes the same text as a program in another language. */
  changeLanguage(language: LanguageName): void {
    const [draft, old] = [this.#draft, this.work.language];
    draft.work = checkedWork({ ...draft.work, language, breakpoints: [] });
    this.keep();
    this.reopen(draft);
    this.#left.delete(old);
  }

  get #settings(): Partial<Work> {
    return { ...settingsOf(this.work), target: this.#target };
  }

  keep(): void {
    this.shelf.keep(this.#draft);
    this.#noteOpen();
  }

  /** Opens a link's work, exactly as it is. */
  openShared(work: Work): void {
    this.reopen(unkept(work));
  }

  /** Opens an example, a file or a blank, with the settings that are in use. */
  openNew(language: LanguageName, parts: Partial<Work> = {}): void {
    this.reopen(unkept(newWork(language, { ...this.#settings, ...parts })));
  }

  /** Opens what this tab last had in a language, or else the user's latest program in it. */
  openLanguage(language: LanguageName): void {
    const left = this.#left.get(language);
    const resumed = left?.time === 0 ? left : left && this.shelf.find(left.id);
    const isStillSo = resumed?.work.language === language;
    const latest = () => this.shelf.programs.find(({ work }) => work.language === language);
    this.reopen((isStillSo ? resumed : latest()) ?? firstExample(language, this.#settings));
  }

  /** One that is kept opens as it is now, and one that has been deleted as a new one. */
  reopen(draft: Draft): void {
    withdrawNotice("revision", "program");
    this.#left.set(this.work.language, this.#draft);
    this.#draft =
      draft.time === 0
        ? draft
        : (this.shelf.find(draft.id) ?? { ...unkept(draft.work), id: draft.id });
    this.#openedAs = draft.id;
    this.#noteOpen();
    for (const [, listener] of this.#listeners) listener(this.work, true);
  }

  #noteOpen(): void {
    const note = this.isKept ? { id: this.#draft.id } : this.#draft;
    if (!writeNote("sessionStorage", OPEN, note)) writeNote("sessionStorage", OPEN, undefined);
  }
}
