// The user's programs, as this tab knows them. Reading is instant, and each change is stored at once,
// in the background. Nothing but `remove` ever takes a program away.

import { isSame } from "../work.ts";
import { checked, type Draft, erase, load, newId, store, type Version } from "./database.ts";
import { migration } from "./migration.ts";
import { keysOfNotes, readNote, writeNote } from "./notes.ts";

/** A tab that closes cannot wait for the database, so it leaves its last changes under these keys. */
const PARTING = "esolc.v2.parting.";
/** A database that takes longer than this is not waited for, and counts as failing until it answers. */
const PATIENCE_MS = 3000;
const THIS_TAB = newId();

/** Firefox has none for a site that may store nothing. */
function channelToOtherTabs(): BroadcastChannel | undefined {
  try {
    return new BroadcastChannel("esolc.v2");
  } catch {
    return undefined;
  }
}

export class Shelf {
  /** The drafts that could not be stored, and why. */
  readonly failures = new Map<Draft, string>();
  /** Why the stored programs could not be read, if they could not. */
  unreadable: string | undefined;
  /** Whether the database has yet to give the stored programs. */
  isLate = true;
  #hasAskedToPersist = false;
  #stored = new Map<string, Version>();
  /** The drafts that are newer than what is stored. */
  #unstored = new Set<Draft>();
  #queued = new Set<Draft>();
  /** The key of each draft's parting note, if it has one. */
  #notes = new Map<Draft, string>();
  #queue: Promise<unknown> = Promise.resolve();
  #otherTabs = channelToOtherTabs();
  #listeners: (() => void)[] = [];

  static async open(): Promise<Shelf> {
    const shelf = new Shelf();
    const recovery = shelf.#recover().then(() => {
      shelf.isLate = false;
      shelf.#tell();
    });
    await Promise.race([recovery, new Promise((late) => setTimeout(late, PATIENCE_MS))]);
    return shelf;
  }

  private constructor() {
    this.#otherTabs?.addEventListener("message", ({ data }) =>
      this.#enqueue(() => this.#read(data)),
    );
    addEventListener("beforeunload", (event) => this.#part() || event.preventDefault());
    addEventListener("pagehide", () => this.#part());
    // A phone may end a hidden tab with no further event.
    document.addEventListener("visibilitychange", () => this.#part());
    // Another tab may have closed between storing a change and saying so.
    document.addEventListener("visibilitychange", () => {
      if (!document.hidden) this.#enqueue(() => this.#read());
    });
  }

  onChange(listener: () => void): void {
    this.#listeners.push(listener);
  }

  /** The latest is first. */
  get programs(): Draft[] {
    const ids = new Set([...this.#stored.keys(), ...[...this.#unstored].map(({ id }) => id)]);
    return [...ids].flatMap((id) => this.find(id) ?? []).sort((a, b) => b.time - a.time);
  }

  find(id: string): Draft | undefined {
    const version = this.#stored.get(id);
    const unstored = [...this.#unstored].find((draft) => draft.id === id);
    return unstored ?? (version && { ...version, basis: version.time });
  }

  isStored(draft: Draft): boolean {
    return this.#stored.has(draft.id) && !this.#unstored.has(draft);
  }

  /** Stores a draft that has changed. If another tab has changed it too, it becomes a copy. */
  keep(draft: Draft): void {
    // Some browsers ask their user, so this waits until there is something to keep.
    if (!this.#hasAskedToPersist) navigator.storage?.persist?.().catch(() => {});
    this.#hasAskedToPersist = true;
    this.#storeSoon(
      Object.assign(draft, { time: Math.max(Date.now(), draft.time + 1), writer: THIS_TAB }),
    );
    this.#tell();
  }

  /** Rejects if the program is still stored. */
  remove(id: string): Promise<void> {
    return this.#enqueue(async () => {
      if (this.#stored.has(id)) await erase(id);
      this.#stored.delete(id);
      for (const draft of this.#unstored) if (draft.id === id) this.#settle(draft);
      this.#otherTabs?.postMessage(id);
      // There may be room for them now.
      for (const draft of this.failures.keys()) this.#storeSoon(draft);
    });
  }

  #tell(): void {
    for (const listener of this.#listeners) listener();
  }

  #enqueue(job: () => Promise<void>): Promise<void> {
    const done = this.#queue.then(job).finally(() => this.#tell());
    this.#queue = done.catch(() => {});
    return done;
  }

  async #read(id?: string): Promise<void> {
    try {
      const versions = await load(id);
      if (id) this.#stored.delete(id);
      for (const version of versions) this.#stored.set(version.id, version);
    } catch (error) {
      this.unreadable = (error as Error).message;
    }
  }

  async #recover(): Promise<void> {
    for (const key of keysOfNotes("localStorage", PARTING)) {
      for (const draft of checked(readNote("localStorage", key) as Draft))
        this.#notes.set(draft, key);
    }
    await this.#enqueue(() => this.#read());
    const { drafts, finish } = migration();
    const earlier = drafts.filter(({ id }) => !this.#stored.has(id));
    for (const draft of [...this.#notes.keys(), ...earlier]) this.#storeSoon(draft);
    await this.#queue;
    if (earlier.every((draft) => this.isStored(draft))) finish();
  }

  /** Changes that come while one is being stored are stored together. */
  #storeSoon(draft: Draft): void {
    this.#unstored.add(draft);
    if (this.#queued.has(draft)) return;
    this.#queued.add(draft);
    const alarm = setTimeout(() => {
      this.failures.set(draft, "its database has not answered yet");
      this.#tell();
    }, PATIENCE_MS);
    this.#enqueue(async () => {
      this.#queued.delete(draft);
      if (!this.#unstored.has(draft)) return;
      try {
        const { work } = draft;
        const version = await store(draft);
        this.#stored.set(version.id, version);
        if (version.id !== draft.id) {
          // The original is as the other tab left it.
          await this.#read(draft.id);
          draft.work = { ...draft.work, name: version.work.name };
        }
        this.#otherTabs?.postMessage(version.id);
        this.failures.delete(draft);
        if (!this.#queued.has(draft)) this.#settle(draft);
        // A parting note may be older than what was stored, which it has then not seen.
        const hasSeen = version.time <= draft.time || isSame(version.work, work);
        Object.assign(draft, { id: version.id, basis: hasSeen ? version.time : draft.time });
      } catch (error) {
        const isFull = (error as Error).name === "QuotaExceededError";
        this.failures.set(draft, isFull ? "it has no more room" : (error as Error).message);
      }
    }).then(() => clearTimeout(alarm));
  }

  #settle(draft: Draft): void {
    this.#unstored.delete(draft);
    this.failures.delete(draft);
    this.#dropNote(draft);
  }

  /** Removes a draft's parting note, unless the tab that left it has put a later one there. */
  #dropNote(draft: Draft): void {
    const key = this.#notes.get(draft);
    if (key && Object(readNote("localStorage", key)).time <= draft.time) {
      writeNote("localStorage", key, undefined);
    }
    this.#notes.delete(draft);
  }

  /** Returns false if closing the tab now would lose something. */
  #part(): boolean {
    const leaveNote = (draft: Draft) => {
      const key = `${PARTING}${draft.id}.${THIS_TAB}`;
      if (!writeNote("localStorage", key, draft)) return false;
      if (this.#notes.get(draft) !== key) this.#dropNote(draft);
      this.#notes.set(draft, key);
      return true;
    };
    const own = [...this.#unstored].filter(({ writer }) => writer === THIS_TAB);
    return own.map(leaveNote).every(Boolean);
  }
}
