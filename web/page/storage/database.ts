// The stored programs, in IndexedDB, which has room for large ones and has transactions.

import { type IDBPDatabase, openDB } from "idb";
import { checkedWork, isSame, nameOfCopy, type Work } from "../work.ts";

/** What is stored at this version must open in every later release. */
const FORMAT = 2;
const STORE = "programs";
const MOST_EARLIER = 16;

/** A program as one tab, its writer, left it at some time. */
export interface Version {
  id: string;
  work: Work;
  time: number;
  writer: string;
  /** The writers and times of some versions before it, the latest first. */
  earlier?: [writer: string, time: number][];
}

/** A program that a tab has in hand. Its basis is the time of the version that it came from. */
export interface Draft extends Version {
  basis: number;
}

/** `randomUUID` is missing on a page that is served without TLS. */
export function newId(): string {
  return crypto.getRandomValues(new BigUint64Array(1))[0].toString(36);
}

let connection: Promise<IDBPDatabase> | undefined;

/** A connection that fails or is lost is made again for the next request. */
async function connect(): Promise<IDBPDatabase> {
  const forget = () => {
    connection?.then(
      (database) => database.close(),
      () => {},
    );
    connection = undefined;
  };
  connection ??= openDB("esolc", FORMAT, {
    upgrade: (database) => database.createObjectStore(STORE, { keyPath: "id" }),
    blocking: forget,
    terminated: forget,
  });
  connection.catch(forget);
  return connection;
}

/** A damaged record gives nothing. It stays where it is, in case a later release can read it. */
export function checked<Record extends Version>(record: Record | undefined): Record[] {
  try {
    const isWhole =
      typeof record?.id === "string" && Number.isFinite(new Date(record.time).getTime());
    return isWhole ? [{ ...record, work: checkedWork(record.work) }] : [];
  } catch {
    return [];
  }
}

/** The program with an id, or else all of them. */
export async function load(id?: string): Promise<Version[]> {
  return (await (await connect()).getAll(STORE, id)).flatMap(checked);
}

/** Replaces only a version that the draft's writer wrote or has seen. Otherwise two tabs have changed one
 * version, and the draft is stored as a copy. Storing a draft a second time changes nothing. */
export async function store({ basis, ...draft }: Draft): Promise<Version> {
  const { store, done } = (await connect()).transaction(STORE, "readwrite");
  async function write(version: Version): Promise<Version> {
    const old: Version | undefined = await store.get(version.id);
    const past: NonNullable<Version["earlier"]> = old
      ? [[old.writer, old.time], ...(old.earlier ?? [])]
      : [];
    if (old && past.some(([writer, time]) => writer === version.writer && time >= version.time))
      return old;
    if (old && old.writer !== version.writer && old.time !== basis) {
      const [rival] = checked(old);
      if (rival && isSame(rival.work, version.work)) return rival;
      const work = { ...version.work, name: nameOfCopy(version.work.name) };
      return write({ ...version, work, id: `${version.id}.${version.writer}.${basis}` });
    }
    const earlier = past.filter(([writer]) => writer !== version.writer).slice(0, MOST_EARLIER);
    await store.put({ ...version, earlier });
    return version;
  }
  return (await Promise.all([write(draft), done]))[0];
}

export async function erase(id: string): Promise<void> {
  await (await connect()).delete(STORE, id);
}
