// Runs esolc, and opens what it wrote in the Chromium that is on the PATH, or in $CHROMIUM.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { after } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const root = fileURLToPath(new URL("../..", import.meta.url));
const binary = resolve(root, process.env.CARGO_TARGET_DIR ?? "target", "release/esolc");
export const folder = mkdtempSync(join(tmpdir(), "esolc-browser-"));

const installed = process.env.PATH.split(delimiter).map((path) => join(path, "chromium"));
const executablePath = process.env.CHROMIUM ?? installed.find(existsSync);
assert.ok(executablePath, "put chromium on the PATH, or name a browser in CHROMIUM");
const browser = await chromium.launch({
  executablePath,
  args: ["--disable-gpu", "--disable-quic", "--disable-background-networking"],
});

after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

export function example(name) {
  return join(root, "examples", name);
}

export function save(name, contents) {
  writeFileSync(join(folder, name), contents);
  return name;
}

export function esolc(args, code = 0) {
  const ran = spawnSync(binary, args, { cwd: folder, encoding: "utf8", maxBuffer: 1 << 30 });
  assert.equal(ran.status, code, ran.stderr);
  return ran.stdout;
}

// Opens a file, and fails if it logs or throws anything. Returns whatever else it asked for.
export async function visit(name, use, options = {}) {
  const page = await browser.newPage(options);
  const url = pathToFileURL(join(folder, name)).href;
  const [problems, requests] = [[], []];
  page.on("console", (message) => problems.push(message.text()));
  page.on("pageerror", (error) => problems.push(error.stack));
  page.on("dialog", (dialog) => problems.push(dialog.message()) && dialog.dismiss());
  page.on("request", (request) => request.url() === url || requests.push(request.url()));
  try {
    await page.goto(url);
    assert.deepEqual(problems, []);
    await use(page);
    assert.deepEqual(problems, []);
  } finally {
    await page.close();
  }
  return requests;
}

export async function assertFits(page) {
  const spare = await page.evaluate(() => innerWidth - document.documentElement.scrollWidth);
  assert.ok(spare >= 0, "the page scrolls sideways");
}

export const PHONE = { viewport: { width: 360, height: 720 }, colorScheme: "dark" };
