// Runs in a worker: passes requests to the WebAssembly module, and its messages back.

import { type Bytes, type FromWorker, KINDS, type ToWorker } from "./protocol.ts";

interface Exports {
  memory: WebAssembly.Memory;
  inbox(length: number): number;
  handle(jsonLength: number): void;
}

let exports: Exports;
/** Requests can arrive before the module has loaded. */
const waiting: { request: object; bytes: Bytes }[] = [];

function view(address: number, length: number): Bytes {
  // An address past 2 GiB arrives as a negative number.
  return new Uint8Array(exports.memory.buffer, address >>> 0, length >>> 0);
}

function send(message: FromWorker): void {
  postMessage(message, { transfer: [message.bytes.buffer] });
}

function receive(kind: number, json: number, jsonLength: number, bytes: number, length: number) {
  const text = new TextDecoder().decode(view(json, jsonLength));
  send({ kind: KINDS[kind], json: JSON.parse(text), bytes: view(bytes, length).slice() });
}

function handle(request: object, bytes: Bytes): void {
  // Half of a surrogate pair is no text to Rust.
  const whole = (_: string, value: unknown) =>
    typeof value === "string" ? value.toWellFormed() : value;
  const json = new TextEncoder().encode(JSON.stringify(request, whole));
  const length = json.length + bytes.length;
  const inbox = view(exports.inbox(length), length);
  inbox.set(json);
  inbox.set(bytes, json.length);
  exports.handle(json.length);
}

addEventListener("message", ({ data }: MessageEvent<ToWorker>) => {
  try {
    if ("module" in data) {
      const worker = { receive, milliseconds: () => performance.now() };
      exports = new WebAssembly.Instance(data.module, { worker }).exports as unknown as Exports;
    } else {
      waiting.push(data);
    }
    for (const { request, bytes } of exports ? waiting.splice(0) : []) handle(request, bytes);
  } catch (error) {
    send({ kind: "crash", json: { message: String(error) }, bytes: new Uint8Array() });
  }
});
