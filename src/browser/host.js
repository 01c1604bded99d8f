// Runs one module in a worker, as its WASI host. The worker's script is the text of `serve`, so that
// function may use nothing from outside itself.

/** @typedef {Uint8Array<ArrayBuffer>} Bytes */
/** @typedef {{ module: Bytes, words: string[], input: string }} Order */
/** Each has the output since the last. One with a `code` is the last of all, and so is one that
 * `isAsleep`, since a module sleeps only when it has nothing more to do for ever.
 * @typedef {{ bytes: Bytes, isToShow?: boolean, isAsleep?: boolean, code?: number, errors?: string,
 *   milliseconds?: number }} Report */

export function serve() {
  const [SHOW_MS, BATCH_BYTES, MOST_ERROR_BYTES] = [50, 1 << 20, 1 << 20];
  const [SUCCESS, STANDARD_OUTPUT, CLOCK_EVENT] = [0, 1, 0];
  const encode = (/** @type {string} */ text) => new TextEncoder().encode(text);

  /** @type {WebAssembly.Memory} */
  let memory;
  let [batch, filled, showAt, hasNews] = [new Uint8Array(BATCH_BYTES), 0, 0, false];
  let [errors, decoder] = ["", new TextDecoder()];

  // An address past 2 GiB arrives as a negative number, and a memory that grows has a new buffer.
  /** @param {number} address @param {number} length */
  const bytesAt = (address, length) => new Uint8Array(memory.buffer, address >>> 0, length);
  /** @param {number} address */
  const at = (address) => new DataView(memory.buffer, address >>> 0);
  /** @param {number} address @param {number} value */
  const store = (address, value) => at(address).setUint32(0, value, true);
  /** A module passes one buffer at a time. @param {number} list */
  const bufferOf = (list) => bytesAt(at(list).getUint32(0, true), at(list).getUint32(4, true));

  /** @param {Omit<Report, "bytes">} report */
  function send(report) {
    const bytes = filled === BATCH_BYTES ? batch : batch.slice(0, filled);
    if (bytes === batch) batch = new Uint8Array(BATCH_BYTES);
    filled = 0;
    postMessage({ ...report, bytes }, { transfer: [bytes.buffer] });
  }

  /** @param {Uint8Array} bytes */
  function print(bytes) {
    for (let rest = bytes; rest.length > 0; ) {
      const piece = rest.subarray(0, BATCH_BYTES - filled);
      batch.set(piece, filled);
      [rest, filled, hasNews] = [rest.subarray(piece.length), filled + piece.length, true];
      if (filled === BATCH_BYTES) send({});
    }
  }

  /** The calls are thrown out of with the last report.
   * @param {Order} order @returns {Record<string, (...numbers: number[]) => number>} */
  function calls({ words, input }) {
    const texts = words.map((word) => encode(`${word}\0`));
    let unread = encode(input);
    return {
      args_sizes_get(count, length) {
        store(count, texts.length);
        store(
          length,
          texts.reduce((sum, text) => sum + text.length, 0),
        );
        return SUCCESS;
      },
      args_get(starts, first) {
        texts.reduce((start, text, index) => {
          store(starts + 4 * index, start);
          bytesAt(start, text.length).set(text);
          return start + text.length;
        }, first);
        return SUCCESS;
      },
      // A module reads the clock all the time, so this is where the page is told of its output.
      clock_time_get(_clock, _precision, result) {
        const now = performance.now();
        if (hasNews && now >= showAt) {
          [hasNews, showAt] = [false, now + SHOW_MS];
          send({ isToShow: true });
        }
        at(result).setBigUint64(0, BigInt(Math.floor(now * 1e6)), true);
        return SUCCESS;
      },
      fd_read(_file, list, _count, result) {
        const room = bufferOf(list);
        const piece = unread.subarray(0, room.length);
        room.set(piece);
        unread = unread.subarray(piece.length);
        store(result, piece.length);
        return SUCCESS;
      },
      fd_write(file, list, _count, result) {
        const bytes = bufferOf(list);
        if (file === STANDARD_OUTPUT) print(bytes);
        else if (errors.length < MOST_ERROR_BYTES)
          errors += decoder.decode(bytes, { stream: true });
        store(result, bytes.length);
        return SUCCESS;
      },
      fd_fdstat_get(_file, result) {
        bytesAt(result, 24).fill(0);
        return SUCCESS;
      },
      // Every stream is always ready, and a worker has no way to wait.
      poll_oneoff(wanted, events, count, result) {
        const causeOf = (/** @type {number} */ index) => at(wanted + 48 * index).getUint8(8);
        if (count === 1 && causeOf(0) === CLOCK_EVENT) throw { isAsleep: true, isToShow: true };
        bytesAt(events, 32 * count).fill(0);
        for (let index = 0; index < count; index++) {
          bytesAt(events + 32 * index, 8).set(bytesAt(wanted + 48 * index, 8));
          at(events).setUint8(32 * index + 10, causeOf(index));
        }
        store(result, count);
        return SUCCESS;
      },
      proc_exit(code) {
        throw { code };
      },
    };
  }

  addEventListener("message", (/** @type {MessageEvent<Order>} */ { data }) => {
    const started = performance.now();
    try {
      const imports = { wasi_snapshot_preview1: calls(data) };
      const { exports } = new WebAssembly.Instance(new WebAssembly.Module(data.module), imports);
      memory = /** @type {WebAssembly.Memory} */ (exports.memory);
      /** @type {() => void} */ (exports._start)();
    } catch (ending) {
      const isCrash = ending instanceof Error;
      if (isCrash) errors += `error: the browser could not run the module: ${ending.message}\n`;
      send({
        ...(isCrash ? { code: -1 } : Object(ending)),
        errors,
        milliseconds: performance.now() - started,
      });
    }
  });
}
