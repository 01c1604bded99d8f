// Runs a module that esolc built, on Node's own WASI, with no access to files.
// Usage: node --no-warnings host.js MODULE [ARGUMENT...]. It needs Node.js 20.

const { readFileSync } = require("node:fs");
const { WASI } = require("node:wasi");

const args = process.argv.slice(2);
const wasi = new WASI({ version: "preview1", args, returnOnExit: true });
const compiled = new WebAssembly.Module(readFileSync(args[0]));
process.exitCode = wasi.start(new WebAssembly.Instance(compiled, wasi.getImportObject()));
