// The ways in which a host gets `poll_oneoff` wrong. The first four were seen on real ones.

const { writeSync } = require("node:fs");

const [CLOCK, WRITABLE] = [0, 2];
const [IO, NOT_IMPLEMENTED, NOT_SUPPORTED, NOT_PERMITTED] = [29, 52, 58, 63];
// No test runs for long enough to need so many, unless it spins.
const MOST_POLLS = 5000;

const sleep = (milliseconds) =>
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
const clocks = (wanted) => wanted.filter(({ cause }) => cause === CLOCK);
const streams = (wanted) => wanted.filter(({ cause }) => cause !== CLOCK);
const waited = (wanted) => sleep(clocks(wanted)[0].milliseconds) && wanted;
const failing = (error, isAffected) => (wanted) =>
  waited(wanted).map((own) => (isAffected(own) ? { ...own, error } : own));
const isStream = ({ cause }) => cause !== CLOCK;

// Each gives the events, or an error, or nothing to leave the call to the real host.
const FAULTS = {
  wazero: failing(NOT_SUPPORTED, ({ cause }) => cause === WRITABLE),
  wasmedge: failing(NOT_PERMITTED, isStream),
  wasmer: (wanted) => void (clocks(wanted).some((own) => own.milliseconds === 0) && sleep(Infinity)),
  bun: failing(NOT_IMPLEMENTED, isStream),
  "streams-fail": failing(IO, isStream),
  "streams-never-ready": (wanted) => clocks(waited(wanted)),
  "no-events": () => [],
  "no-sleep": (wanted) => (streams(wanted).length > 0 ? streams(wanted) : wanted),
  "no-poll": () => NOT_IMPLEMENTED,
};

module.exports = (calls, memory) => {
  const name = process.env.HOST_FAULT;
  const eventBytes = name === "bun" ? 16 : 32;
  let polls = 0;
  function poll_oneoff(list, events, count, result) {
    if (++polls > MOST_POLLS) writeSync(2, "the module spins\n") && process.exit(99);
    const view = new DataView(memory().buffer);
    const wanted = Array.from({ length: count }, (_, index) => ({
      tag: view.getBigUint64(list + 48 * index, true),
      cause: view.getUint8(list + 48 * index + 8),
      milliseconds: Number(view.getBigUint64(list + 48 * index + 24, true)) / 1e6,
    }));
    const answer = FAULTS[name](wanted);
    if (!Array.isArray(answer)) return answer ?? calls.poll_oneoff(list, events, count, result);
    answer.forEach(({ tag, cause, error = 0 }, index) => {
      view.setBigUint64(events + eventBytes * index, tag, true);
      view.setUint32(events + eventBytes * index + 8, error | (cause << 16), true);
    });
    view.setUint32(result, answer.length, true);
    return 0;
  }
  return { ...calls, poll_oneoff };
};
