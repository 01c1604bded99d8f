// Times the compiled module against the interpreter, once they agree, as `esolc bench` does.

import type { Mood } from "./dom.ts";
import type { Builder, Execution, Result } from "./execute.ts";
import type { Bytes } from "./protocol.ts";
import { count, duration, size } from "./wording.ts";
import type { Work } from "./work.ts";

/** How long the interpreter may work, and how long without printing, before it is cut short. */
const PATIENCE_MS = 1000;
const LONGEST_SILENCE_MS = 5000;
/** Each side runs so often, and its best run counts. */
const RUNS = 3;

class CutShort extends Error {}

export interface Report {
  mood: Mood;
  summary: string;
  rows: [name: string, value: string][];
}

/** What a run printed, how it ended, and how long it took. */
interface Observed extends Result {
  output: Bytes[];
}

/** How much the interpreter prints, if it has to be cut short. */
async function probe(work: Work, execution: Execution): Promise<number | undefined> {
  const started = performance.now();
  let [printed, lastOutput] = [0, 0];
  try {
    const { ending } = await execution.interpret(work, (bytes, isToShow) => {
      const now = performance.now() - started;
      if (bytes.length > 0) [printed, lastOutput] = [printed + bytes.length, now];
      const hasHadEnough =
        (now > PATIENCE_MS && lastOutput > now / 2) || now - lastOutput > LONGEST_SILENCE_MS;
      if (isToShow && hasHadEnough) execution.engine.stop(new CutShort());
    });
    // The two differ in how far they get in the same memory.
    return ending.kind === "limit" && ending.limit === "memory" ? printed : undefined;
  } catch (error) {
    if (error instanceof CutShort) return printed;
    throw error;
  }
}

function bytesOf({ output }: Observed): Uint8Array {
  const all = new Uint8Array(output.reduce((sum, chunk) => sum + chunk.length, 0));
  output.reduce((at, chunk) => {
    all.set(chunk, at);
    return at + chunk.length;
  }, 0);
  return all;
}

function isSame(first: Uint8Array, second: Uint8Array): boolean {
  let at = 0;
  while (at < first.length && first[at] === second[at]) at++;
  return at === first.length && at === second.length;
}

function nameOf({ ending }: Result): string {
  if (ending.kind === "limit") return `the ${ending.limit} limit`;
  if (ending.kind === "fault") return `a fault: ${ending.fault.message.replaceAll("`", "")}`;
  return ending.kind === "halt" ? "a halt" : "the last cycle";
}

function precisely(milliseconds: number): string {
  return milliseconds < 10 ? `${milliseconds.toFixed(1)}\u00a0ms` : duration(milliseconds);
}

export async function benchmark(
  given: Work,
  builder: Builder,
  execution: Execution,
  stage: (text: string) => void,
): Promise<Report> {
  // The two would stop at different places, so neither has its limit on steps or on time.
  let work = {
    ...given,
    listsCycles: true,
    limits: { ...given.limits, steps: null, seconds: null },
  };
  stage("finding how much to run");
  const printed = await probe(work, execution);
  if (printed === 0) {
    const summary = "There is no work to time, since the interpreter neither printed nor ended.";
    return { mood: "limit", summary, rows: [] };
  }
  const rows: Report["rows"] = [["Program", `${work.name} at -O${work.level}`]];
  if (printed !== undefined) {
    work = { ...work, limits: { ...work.limits, output: printed - 1 } };
    rows.push([
      "Bound",
      `${count(printed - 1, "byte")} of output, since the interpreter was cut short`,
    ]);
  }
  stage("compiling");
  const started = performance.now();
  const module = await execution.awaiting(builder.rebuild(work));
  const buildTime = performance.now() - started;

  async function observe(isCompiled: boolean): Promise<Observed> {
    const output: Bytes[] = [];
    const take = (bytes: Bytes) => void output.push(bytes);
    return {
      ...(await (isCompiled
        ? execution.execute(module, work, take)
        : execution.interpret(work, take))),
      output,
    };
  }

  let [fast, slow] = [Infinity, Infinity];
  for (let run = 1; run <= RUNS; run++) {
    stage(`run ${run} of ${RUNS}`);
    const sides = [await observe(true), await observe(false)];
    [fast, slow] = [Math.min(fast, sides[0].milliseconds), Math.min(slow, sides[1].milliseconds)];
    if (run > 1) continue;
    const outputs = sides.map(bytesOf);
    const [compiled, interpreted] = sides.map(
      (side, index) => `${size(outputs[index].length)}, and then ${nameOf(side)}`,
    );
    if (!isSame(outputs[0], outputs[1]) || sides[0].ending.kind !== sides[1].ending.kind) {
      rows.push(["Compiled", compiled], ["Interpreter", interpreted]);
      return { mood: "bad", summary: "The compiled code and the interpreter disagree.", rows };
    }
    rows.push(["Both give", interpreted]);
  }
  rows.push(["Interpreter", precisely(slow)], ["Compiled", precisely(fast)]);
  rows.push(["Build time", precisely(buildTime)], ["Module", size(module.length)]);
  // A browser's clock may count only whole milliseconds.
  if (slow < 5)
    return { mood: "good", summary: "Both end too soon for their speeds to be compared.", rows };
  return {
    mood: "good",
    summary: `Compiled code is ${(slow / Math.max(fast, 0.1)).toFixed(1)} times as fast as the interpreter.`,
    rows,
  };
}
