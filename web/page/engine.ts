// The page's side of a worker. Ending the worker stops any job, whatever it is doing.

import { type Cause, faultyField } from "../../src/browser/runner.js";
import { LANGUAGES } from "./languages.ts";
import type { Actions, Bytes, Finding, FromWorker, ToWorker } from "./protocol.ts";
import { withPlainCounts } from "./work.ts";

/** What a request is rejected with if it fails. */
export class Refusal extends Error {
  constructor(readonly finding: Finding) {
    super(finding.message);
  }
}

/** What a request is rejected with if its worker is ended. */
export class Stopped extends Error {}

export function refusal(message: string, ...notes: string[]): Refusal {
  return new Refusal(findingOf({ code: "failed", message, notes, line: 0, column: 0 }));
}

export function findingOf({ code, message, notes, line, column }: Cause): Finding {
  const range: Finding["range"] =
    line > 0
      ? [
          { line, column },
          { line, column },
        ]
      : null;
  return {
    severity: "error",
    code,
    message,
    range,
    notes: notes.map((text) => ({ code: null, text })),
  };
}

/** Whether a request needs the work's counts, and not only its text. */
function runsWork(action: keyof Actions, request: object): boolean {
  const isPage = "isTuned" in request && "target" in request && request.target === "web";
  return isPage || !["check", "compile"].includes(action);
}

export let isLoaded = false;

async function load(): Promise<WebAssembly.Module> {
  if (location.protocol === "file:") {
    throw refusal("the compiler cannot be loaded from a file", "use `web/build --serve`");
  }
  try {
    const response = await fetch(MODULE_FILE);
    if (!response.ok) throw new Error(`the server answered ${response.status}`);
    // Streaming would need the server to know the type of the file.
    const module = await WebAssembly.compile(await response.arrayBuffer());
    isLoaded = true;
    return module;
  } catch (error) {
    throw refusal(
      "the compiler did not load",
      (error as Error).message,
      "reload the page to try again",
    );
  }
}

/** It is compiled once, and shared by every worker. */
const compiler = load();
// Each request reports a failure.
compiler.catch(() => {});
/** With the script inside the page, a new worker needs no network. */
const script = URL.createObjectURL(new Blob([WORKER_SCRIPT], { type: "text/javascript" }));

type Reply<Json> = Json & { bytes: Bytes };
export type Progress<Action extends keyof Actions> = Reply<Actions[Action][2]>;

interface Job {
  progress?(reply: Reply<object>): void;
  resolve(reply: Reply<object>): void;
  reject(error: Error): void;
}

export class Engine {
  #worker: Worker | undefined;
  /** A worker answers in the order that it was asked. */
  #jobs: Job[] = [];

  get isBusy(): boolean {
    return this.#jobs.length > 0;
  }

  ask<Action extends keyof Actions>(
    action: Action,
    request: Actions[Action][0],
    extras: { bytes?: Bytes; progress?(reply: Progress<Action>): void } = {},
  ): Promise<Reply<Actions[Action][1]>> {
    const { bytes = new Uint8Array(), progress } = extras;
    if ("work" in request && runsWork(action, request)) {
      const { language, pushes, cycle } = request.work;
      const needsCycle =
        LANGUAGES[language].countsCycles && !["debug", "replay", "reach"].includes(action);
      const problem = faultyField(pushes, needsCycle ? cycle : undefined);
      if (problem) return Promise.reject(refusal(problem));
    }
    this.#worker ??= this.#start();
    const work = "work" in request && { work: withPlainCounts(request.work) };
    this.#worker.postMessage({
      request: { action, ...request, ...work },
      bytes,
    } satisfies ToWorker);
    return new Promise((resolve, reject) => this.#jobs.push({ progress, resolve, reject } as Job));
  }

  /** Ends the worker, which is also the only way to give its memory back. */
  stop(why: Error = new Stopped()): void {
    this.#worker?.terminate();
    this.#worker = undefined;
    for (const job of this.#jobs.splice(0)) job.reject(why);
  }

  /** Stops whatever is unfinished, because its answer is no longer wanted. */
  abandon(): this {
    if (this.isBusy) this.stop();
    return this;
  }

  #start(): Worker {
    const worker = new Worker(script);
    const fail = (error: Error) => worker === this.#worker && this.stop(error);
    compiler.then((module) => worker.postMessage({ module } satisfies ToWorker), fail);
    worker.onerror = ({ message }) => fail(refusal("the compiler's worker failed", message));
    worker.onmessage = ({ data }) => worker === this.#worker && this.#receive(data);
    return worker;
  }

  #receive({ kind, json, bytes }: FromWorker): void {
    if (kind === "progress") this.#jobs[0].progress?.({ ...json, bytes });
    else if (kind === "answer") this.#jobs.shift()?.resolve({ ...json, bytes });
    else if (kind === "error") this.#jobs.shift()?.reject(new Refusal(json as Finding));
    else {
      const message =
        "the compiler crashed, most likely because the browser had no more memory for it";
      this.stop(refusal(message, (json as Error).message));
    }
  }
}
