// The two ways to run a program: as a compiled module, and on the interpreter.

import {
  canRunModules,
  LACKING,
  type Outcome,
  plainCount,
  Runner,
  readErrors,
} from "../../src/browser/runner.js";
import { Engine, findingOf, refusal, Stopped } from "./engine.ts";
import { LANGUAGES } from "./languages.ts";
import type { Bytes, Ending } from "./protocol.ts";
import { isSame, readsOnce, SOURCE_KEYS, type Work } from "./work.ts";

export const CAN_COMPILE = canRunModules();
export const WHY_INTERPRETED = `Run uses the interpreter, since ${LACKING}.`;

/** A compiler that has had a longer source keeps much memory, so its worker is ended. */
const MOST_KEPT_CHARACTERS = 100_000;
const LIMITS_BY_CODE: Record<string, keyof Work["limits"] | undefined> = {
  time: "seconds",
  output: "output",
  memory: "memory",
};

const runner = new Runner();

export interface Result {
  ending: Ending | { kind: "cycle" };
  milliseconds: number;
  /** Compiled code counts only the cycles of Clue. */
  steps?: number;
}

export function engineOf({ engine }: Work): Work["engine"] {
  return CAN_COMPILE ? engine : "interpreter";
}

export function prepareToExecute(): void {
  runner.prepare();
}

/** A pushed quote may be a program, which runs far faster if it is compiled. Numerals need no such help. */
function isTuned({ pushes }: Work): boolean {
  return pushes.some(({ kind, text }) => kind === "quote" && text !== "");
}

function hasSameModule(first: Work, second: Work): boolean {
  const samples = isTuned(first) || isTuned(second) ? ["pushes" as const] : [];
  return isSame(first, second, ["language", ...SOURCE_KEYS, "level", ...samples]);
}

/** Compiles work to a module, and keeps the latest. */
export class Builder {
  #engine = new Engine();
  #latest: { work: Work; module: Promise<Bytes> } | undefined;

  build(work: Work): Promise<Bytes> {
    const latest = this.#latest;
    return latest && hasSameModule(latest.work, work) ? latest.module : this.rebuild(work);
  }

  rebuild(work: Work): Promise<Bytes> {
    const request = { work, product: "executable", level: work.level, target: "wasm" } as const;
    const module = this.#engine
      .abandon()
      .ask("compile", { ...request, isTuned: isTuned(work) })
      .then(({ bytes }) => bytes);
    const own = { work, module };
    this.#latest = own;
    const finish = (hasFailed: boolean) => {
      if (this.#latest !== own) return;
      if (hasFailed) this.#latest = undefined;
      if (work.text.length > MOST_KEPT_CHARACTERS) this.#engine.stop();
    };
    module.then(
      () => finish(false),
      () => finish(true),
    );
    return module;
  }

  abandon(): void {
    this.#engine.abandon();
  }
}

function resultOf(outcome: Outcome, { language, cycle }: Work): Result {
  const [{ code, errors, milliseconds }, { cause }] = [outcome, readErrors(outcome)];
  if (code === 0 && LANGUAGES[language].countsCycles) {
    // Clue says when it has halted, and not when it has come to its last cycle.
    const [, halted] = /^halted cycle=(\d+)/.exec(errors) ?? [];
    return {
      ending: { kind: halted ? "halt" : "cycle" },
      milliseconds,
      steps: Number(halted ?? plainCount(cycle)),
    };
  }
  if (!cause) return { ending: { kind: "halt" }, milliseconds };
  if (code === 1) return { ending: { kind: "fault", fault: findingOf(cause) }, milliseconds };
  const limit = LIMITS_BY_CODE[cause.code];
  if (limit) return { ending: { kind: "limit", limit }, milliseconds };
  throw refusal(cause.message, ...cause.notes);
}

/** Some runs, one after another, which can all be stopped. Each then throws `Stopped`. */
export class Execution {
  readonly engine = new Engine();
  #reject: (why: Error) => void = () => {};
  #stopping = new Promise<never>((_, reject) => {
    this.#reject = reject;
  });
  #isExecuting = false;

  constructor() {
    this.#stopping.catch(() => {});
  }

  stop(): void {
    this.#reject(new Stopped());
    this.engine.stop();
    if (this.#isExecuting) runner.stop();
    this.#isExecuting = false;
  }

  /** The result of a job that others may want too, and which therefore goes on after a stop. */
  awaiting<Value>(job: Promise<Value>): Promise<Value> {
    return Promise.race([this.#stopping, job]);
  }

  async interpret(
    work: Work,
    take: (bytes: Bytes, isToShow: boolean, steps: number) => void,
  ): Promise<Result> {
    const { bytes, ...result } = await this.engine.ask(
      "run",
      { work },
      { progress: ({ bytes, isToShow, steps }) => take(bytes, isToShow, steps) },
    );
    take(bytes, false, result.steps);
    return result;
  }

  async execute(
    module: Bytes,
    work: Work,
    take: (bytes: Bytes, isToShow: boolean) => void,
  ): Promise<Result> {
    return resultOf(await this.launch(module, work, take), work);
  }

  async launch(
    module: Bytes,
    work: Work,
    take: (bytes: Bytes, isToShow: boolean) => void,
  ): Promise<Outcome> {
    const cycle = LANGUAGES[work.language].countsCycles
      ? { last: work.cycle, listsAll: work.listsCycles }
      : undefined;
    this.#isExecuting = true;
    const outcome = await runner.run(module, { ...work, readsOnce: readsOnce(work), cycle }, take);
    this.#isExecuting = false;
    if (!outcome) throw new Stopped();
    return outcome;
  }
}
