// Checks that the library in WebAssembly gives the bytes that the command line gives.
// Usage: node compare.js PROBE.wasm ESOLC PROGRAM...

const assert = require("node:assert");
const { spawnSync } = require("node:child_process");
const { readFileSync } = require("node:fs");
const { extname } = require("node:path");

const [probe, esolc, ...programs] = process.argv.slice(2);
// With no imports, it cannot reach a clock, a file or the environment.
const library = new WebAssembly.Instance(new WebAssembly.Module(readFileSync(probe)), {}).exports;
const targets = ["x86_64", "aarch64", "riscv64", "windows", "macos", "x86_64-apple-darwin", "wasm"];

function bytes(length) {
  const address = library.buffer(length) >>> 0;
  return new Uint8Array(library.memory.buffer, address, length);
}

function compare(path, request, words) {
  const line = Buffer.from(`${extname(path).slice(1)} ${request}\n`);
  const whole = Buffer.concat([line, readFileSync(path)]);
  bytes(whole.length).set(whole);
  const answer = Buffer.from(bytes(library.ask()));
  const own = spawnSync(esolc, [...words, path], { input: "Hello", maxBuffer: 1 << 30 });
  assert(own.stdout.length > 0 || words[0] === "run", `${path}: ${own.stderr}`);
  assert(
    answer.equals(own.stdout),
    `${path} differs for ${request}: ${answer.toString().slice(0, 80)}`,
  );
}

programs.forEach((path, index) => {
  ["-O0", "-O1", "-O2"].forEach((level, offset) => {
    const target = targets[(index + offset) % targets.length];
    compare(path, `${level} ${target}`, ["build", level, "--target", target, "-o", "-"]);
  });
  if (path.includes("examples")) {
    compare(path, "run Hello", ["run", "--max-output=2000", "--timeout=5"]);
  }
  if (path.endsWith(".cue")) {
    compare(path, "cycle 1e25", ["run", "--summary", "--cycles=1e25"]);
  }
});
console.log(`WebAssembly agrees with the command line on ${programs.length} programs`);
