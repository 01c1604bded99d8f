// Runs a module that esolc built, on the WASI of Node.js 20, Bun or Deno, with no access to files.
// Usage: node --no-warnings host.cjs MODULE [ARGUMENT...]. HOST_FAULT may name a fault to act out.

const { readFileSync } = require("node:fs");
const { WASI } = require("node:wasi");

const args = process.argv.slice(2);
const wasi = new WASI({ version: "preview1", args, returnOnExit: true });
const fault = process.env.HOST_FAULT && require("./faults.cjs")(wasi.wasiImport, () => memory);
const imports = { wasi_snapshot_preview1: fault || wasi.wasiImport };
const instance = new WebAssembly.Instance(new WebAssembly.Module(readFileSync(args[0])), imports);
const { memory } = instance.exports;
process.exitCode = wasi.start(instance);
