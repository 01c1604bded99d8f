// Keeps all that a run prints, and shows its two ends, so that a flood costs the page little.

import { element, visible } from "./elements.js";

const HEAD_BYTES = 24 << 10;
const TAIL_BYTES = 8 << 10;
/** Text that needs many fonts is slow to lay out, so a box rests this many times as long after each. */
const REST_FACTOR = 4;

/** The latest output of each box, which alone may be shown late. @type {WeakMap<HTMLElement, Output>} */
const owners = new WeakMap();

/** @param {number} bytes */
export function size(bytes) {
  const power = Math.min(3, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  if (power === 0) return `${bytes.toLocaleString("en")} byte${bytes === 1 ? "" : "s"}`;
  return `${Number((bytes / 1024 ** power).toFixed(1))} ${"KMG"[power - 1]}iB`;
}

/** @param {number} milliseconds */
export function duration(milliseconds) {
  return milliseconds < 1000
    ? `${Math.ceil(milliseconds) || 1}\u00a0ms`
    : `${(milliseconds / 1000).toFixed(1)}\u00a0s`;
}

/** @param {string} name @param {BlobPart[]} parts */
export function download(name, parts) {
  const link = element("a");
  // With any other type, a browser might add an extension.
  link.href = URL.createObjectURL(new Blob(parts, { type: "application/octet-stream" }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** @param {Uint8Array} first @param {Uint8Array} second */
function joined(first, second) {
  const both = new Uint8Array(first.length + second.length);
  both.set(first);
  both.set(second, first.length);
  return both;
}

/** As UTF-8, less any character that is cut in two. If it is not that, each byte stands for itself.
 * @param {Uint8Array} bytes @param {boolean} isCutAtStart @param {boolean} isCutAtEnd */
function textOf(bytes, isCutAtStart, isCutAtEnd) {
  const start = isCutAtStart ? bytes.subarray(0, 4).findIndex((byte) => byte >> 6 !== 2) : 0;
  try {
    const decoder = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
    return visible(decoder.decode(bytes.subarray(Math.max(0, start)), { stream: isCutAtEnd }));
  } catch {
    return visible(String.fromCharCode(...bytes));
  }
}

export class Output {
  /** @type {Uint8Array<ArrayBuffer>[]} */
  chunks = [];
  length = 0;
  #shown = 0;
  #restsUntil = 0;
  /** @type {number | undefined} */
  #alarm;
  #head = new Uint8Array();
  /** The last of what comes after the head. */
  #tail = new Uint8Array();

  /** @param {HTMLElement} box */
  constructor(box) {
    this.box = box;
    owners.set(box, this);
    box.replaceChildren();
  }

  /** @param {Uint8Array<ArrayBuffer>} bytes */
  append(bytes) {
    if (bytes.length === 0) return;
    this.chunks.push(bytes);
    this.length += bytes.length;
    const room = HEAD_BYTES - this.#head.length;
    this.#head = joined(this.#head, bytes.subarray(0, room));
    this.#tail = joined(this.#tail, bytes.subarray(room).subarray(-TAIL_BYTES)).slice(-TAIL_BYTES);
  }

  show(isLast = false) {
    clearTimeout(this.#alarm);
    // Showing the same again would drop the user's selection.
    if (this.length === this.#shown && !isLast) return;
    const started = performance.now();
    if (started < this.#restsUntil && !isLast) {
      const showLate = () => owners.get(this.box) === this && this.show();
      this.#alarm = setTimeout(showLate, this.#restsUntil - started);
      return;
    }
    this.#draw(isLast);
    const ended = performance.now();
    this.#restsUntil = ended + REST_FACTOR * (ended - started);
  }

  /** @param {boolean} isLast */
  #draw(isLast) {
    const [{ box }, isFirst] = [this, this.#shown === 0];
    const leftOut = this.length - this.#head.length - this.#tail.length;
    const isAtEnd = box.scrollTop + box.clientHeight + 4 >= box.scrollHeight;
    const heightBefore = box.scrollHeight;
    if (leftOut === 0) {
      box.textContent = textOf(joined(this.#head, this.#tail), false, !isLast);
    } else {
      const gap = element("span", [`${size(leftOut)} are not shown. Save output has all.`], "gap");
      // The head is final by now, and laying it out again would slow the run.
      if (box.children.length === 0) box.textContent = textOf(this.#head, false, true);
      while (box.childNodes.length > 1) box.lastChild?.remove();
      box.append(gap, textOf(this.#tail, true, true));
    }
    this.#shown = this.length;
    // Asking for the height lays the text out now, where it is timed.
    const height = box.scrollHeight;
    // A trickle is followed. A flood is too quick to read, so its start stays in view.
    const isTrickle = !isFirst && height - heightBefore < box.clientHeight / 2;
    if (isAtEnd && (isTrickle || box.scrollTop > 0)) box.scrollTop = height;
  }
}
