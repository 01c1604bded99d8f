// One program in a debugger, which lives in a worker. The page holds a record of the steps around
// the current one, which is what the pictures of the replay pages draw.

import { Recording } from "../../src/browser/recording.js";
import { Source } from "../../src/browser/source.js";
import { STEPS_BEHIND } from "../../src/browser/view.js";
import { Engine } from "./engine.ts";
import { LANGUAGES } from "./languages.ts";
import type { Ending } from "./protocol.ts";
import type { Breakpoint, Work } from "./work.ts";

/** So many steps can be taken either way before a new record is needed. */
const SPARE_STEPS = 200;

/** A step, with all that is needed to show it. */
export interface Moment {
  step: number;
  run: Recording;
  source: Source;
  /** How the run ends, if it ends at this step. */
  ending: Ending | null;
}

export class Session {
  /** The latest step that is known to exist. */
  furthest = 0;
  #engine = new Engine();
  #source: Source | undefined;
  #isStarted = false;
  #record: { run: Recording; ending: Ending | null } | undefined;

  constructor(readonly work: Work) {}

  /** Ends the worker. A run is deterministic, so the next request can start it again. */
  stop(): void {
    this.#engine.stop();
    this.#isStarted = false;
  }

  async #start(): Promise<Source> {
    if (!this.#isStarted || !this.#source) {
      const { source } = await this.#engine.ask("debug", { work: this.work });
      this.#source ??= new Source(source);
      this.#isStarted = true;
    }
    return this.#source;
  }

  /** Goes as far from one step towards another as it can in a moment. */
  async move(from: number, to: number, breakpoints: Breakpoint[]) {
    await this.#start();
    return this.#engine.ask("move", { from, to, breakpoints });
  }

  /** The step must be one that a move has reached. */
  async momentAt(step: number): Promise<Moment> {
    const source = await this.#start();
    const { run, ending } = this.#recordAround(step) ?? (await this.#fetchRecord(step));
    return { step, run, source, ending: step === run.lastStep ? ending : null };
  }

  #recordAround(step: number) {
    if (!this.#record) return undefined;
    const { run, ending } = this.#record;
    const hasPast = run.firstStep <= Math.max(0, step - STEPS_BEHIND);
    return hasPast && step + (ending ? 0 : 1) <= run.lastStep ? this.#record : undefined;
  }

  async #fetchRecord(step: number) {
    const [first, last] = [Math.max(0, step - STEPS_BEHIND - SPARE_STEPS), step + SPARE_STEPS];
    const { bytes, ending } = await this.#engine.ask("record", { first, last });
    const data = JSON.parse(new TextDecoder().decode(bytes));
    const run = new Recording(data, LANGUAGES[this.work.language].view, ending?.kind === "halt");
    this.furthest = Math.max(this.furthest, run.lastStep);
    this.#record = { run, ending };
    return this.#record;
  }
}
