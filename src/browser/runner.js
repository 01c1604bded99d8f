// Runs a compiled module for a page. Each run has a worker of its own, and ending that is what stops
// it and gives its memory back. The playground shares this with the pages of `--target web`.

import { serve } from "./host.js";

/** @typedef {{ kind: "quote" | "numeral", text: string }} Push */
/** What a run starts with. A limit of null is none. Only Clue has a `cycle`.
 * @typedef {{ input: string, readsOnce: boolean, pushes: Push[],
 *   cycle?: { last: string, listsAll: boolean },
 *   limits: { seconds: number | null, output: number, memory: number } }} Job */
/** The exit code, and all that went to standard error. If the run was stopped there is no outcome.
 * @typedef {{ code: number, errors: string, milliseconds: number }} Outcome */
/** Why a run did not halt. The `code` is that of a fault or a limit, and line 0 is no place.
 * @typedef {{ code: string, message: string, notes: string[], line: number, column: number }} Cause */

const LIMIT_EXIT_CODE = 124;
const USAGE_EXIT_CODE = 2;
/** Under this name, a module writes a line with the code and the place before a message. */
const PROGRAM_NAME = "/page/";

const REFUSED = {
  code: -1,
  errors:
    "error: the browser did not let a worker run\n" +
    "note: the site's content security policy must allow `worker-src blob:`\n",
  milliseconds: 0,
};

/** A module whose one function drops a vector, and makes a tail call. */
const TRIAL = "0061736d01000000010401600000030201000a0b0109004100fd0f1a12000b";

export const LACKING = "this browser's WebAssembly lacks tail calls or SIMD";

export function canRunModules() {
  const bytes = Uint8Array.from(TRIAL.match(/../g) ?? [], (byte) => Number.parseInt(byte, 16));
  return globalThis.WebAssembly?.validate(bytes) ?? false;
}

/** A number as a page writes one, such as `1,000` or `2.5 × 10^6`, in the form that esolc reads.
 * Any other text is left for esolc to refuse.
 * @param {string} typed */
export function plainCount(typed) {
  const text = typed.trim();
  if (/^\d{1,3}([,_\s]\d{3})+$/.test(text)) return text.replace(/\D/g, "");
  const [, factor = "1", power] = /^(?:([\d.]+) ?[×x*] ?)?10 ?\^ ?(\d+)$/.exec(text) ?? [];
  return power ? `${factor}e${power}` : text;
}

/** Names the first field that should hold a count, and does not.
 * @param {Push[]} pushes @param {string | undefined} cycle */
export function faultyField(pushes, cycle) {
  const counts = pushes.flatMap(({ kind, text }, index) =>
    kind === "numeral" ? [[`Numeral ${index + 1}`, text]] : [],
  );
  if (cycle !== undefined) counts.push(["Run to cycle", cycle]);
  const [name, text] = counts.find((own) => !/^[\d.]+(e\+?\d+)?$/i.test(plainCount(own[1]))) ?? [];
  const problem = text?.trim() ? "is not" : "is empty, and needs";
  return name && `“${name}” ${problem} a whole number, such as 12 or 1e30`;
}

/** The message of a fault, without any advice for the command line.
 * @param {Pick<Cause, "code" | "message" | "line" | "column">} cause */
export function faultMessage({ code, message, line, column }) {
  const place = line > 0 ? `at line ${line}, column ${column}` : "in a pushed quote";
  return code === "unknown-command" ? `the character ${place} is no command` : message;
}

/** Parts what a run wrote to standard error into any stack that it showed, and why it did not halt.
 * @param {Outcome} outcome @returns {{ aside: string, cause?: Cause }} */
export function readErrors({ code, errors }) {
  if (code === 0) return { aside: errors };
  const [, aside = "", label = "@ 0 0", rest = ""] = /^(.*\n|)(@\S+ \d+ \d+)\nerror: (.*)$/s.exec(
    errors,
  ) ?? [errors, "", undefined, errors];
  const [name, line, column] = label.slice(1).split(" ");
  const [message, ...notes] = rest
    .trimEnd()
    .replace(/^(error|note): /gm, "")
    .split("\n");
  return {
    aside,
    cause: { code: name, message, notes, line: Number(line), column: Number(column) },
  };
}

/** The command line of an executable. @param {Job} job */
function wordsOf({ readsOnce, pushes, cycle, limits }) {
  return [
    PROGRAM_NAME,
    `--max-output=${limits.output}`,
    `--max-memory=${limits.memory}`,
    ...(limits.seconds === null ? [] : [`--timeout=${limits.seconds}`]),
    ...(readsOnce ? ["--input-once"] : []),
    ...(cycle
      ? [`--cycles=${plainCount(cycle.last)}`, ...(cycle.listsAll ? [] : ["--summary"])]
      : []),
    ...pushes.map(({ kind, text }) =>
      kind === "quote" ? `--push=${text}` : `--push-numeral=${plainCount(text)}`,
    ),
  ];
}

export class Runner {
  #script = URL.createObjectURL(new Blob([`(${serve})()`], { type: "text/javascript" }));
  /** @type {Worker | undefined} */
  #spare;

  /** Ends the run that is going on, if there is one. */
  stop = () => {};

  /** Starts the next run's worker now, so that the run need not wait for it. */
  prepare() {
    try {
      this.#spare ??= new Worker(this.#script);
      this.#spare.onerror = () => (this.#spare = undefined);
    } catch {
      // A browser refuses a worker either at once, or with that event.
    }
    return this.#spare;
  }

  /** @param {import("./host.js").Bytes} module @param {Job} job
   * @param {(bytes: import("./host.js").Bytes, isToShow: boolean) => void} take
   * @returns {Promise<Outcome | undefined>} */
  run(module, job, take) {
    this.stop();
    const errors = faultyField(job.pushes, job.cycle?.last);
    if (errors) return Promise.resolve({ code: USAGE_EXIT_CODE, errors, milliseconds: 0 });
    const worker = this.prepare();
    this.#spare = undefined;
    if (!worker) return Promise.resolve(REFUSED);
    return new Promise((resolve) => {
      /** @type {number | undefined} */
      let alarm;
      /** @param {Outcome} [outcome] */
      const end = (outcome) => {
        worker.onmessage = null;
        worker.terminate();
        clearTimeout(alarm);
        resolve(outcome);
      };
      this.stop = () => end();
      worker.onerror = () => end(REFUSED);
      worker.onmessage = (/** @type {MessageEvent<import("./host.js").Report>} */ { data }) => {
        const { bytes, isToShow = false, isAsleep, code, errors = "", milliseconds = 0 } = data;
        take(bytes, isToShow);
        if (code !== undefined) end({ code, errors, milliseconds });
        if (!isAsleep || job.limits.seconds === null) return;
        // The page waits in the module's place, which takes no power.
        const limit = 1000 * job.limits.seconds;
        const late = `@time 0 0\nerror: reached the time limit of ${limit} ms (--timeout)\n`;
        const outcome = { code: LIMIT_EXIT_CODE, errors: late, milliseconds: limit };
        alarm = setTimeout(end, limit - milliseconds, outcome);
      };
      worker.postMessage({ module, words: wordsOf(job), input: job.input });
    });
  }
}
