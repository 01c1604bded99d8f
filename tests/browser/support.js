// Runs esolc, and opens what it wrote in Chromium.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after } from "node:test";
import { pathToFileURL } from "node:url";
import { binary, launch, root } from "./programs.js";

export const folder = mkdtempSync(join(tmpdir(), "esolc-browser-"));

const browser = await launch();

after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

export function example(name) {
  return join(root, "examples", name);
}

export const EXAMPLES = readdirSync(example("")).filter((name) => !/\.(in|args|out)$/.test(name));

export function save(name, contents) {
  writeFileSync(join(folder, name), contents);
  return name;
}

export function esolc(args, code = 0, options = {}) {
  const settings = { cwd: folder, encoding: "utf8", maxBuffer: 1 << 30, ...options };
  const ran = spawnSync(binary, args, settings);
  assert.equal(ran.status, code, ran.stderr);
  return ran.stdout;
}

// Opens a file or an address, and fails if it, or any later tab, logs or throws anything. Returns
// whatever else they asked for.
export async function visit(name, use, { prepare, ...options } = {}) {
  const context = await browser.newContext(options);
  const page = await context.newPage();
  const url = name.startsWith("http:") ? name : pathToFileURL(join(folder, name)).href;
  const [problems, requests] = [[], []];
  context.on("console", (message) => problems.push(message.text()));
  context.on("weberror", (report) => problems.push(report.error().stack));
  context.on("dialog", (dialog) => {
    const isExpected = dialog.page().listenerCount("dialog") > 0;
    if (!isExpected) problems.push(`${dialog.type()} ${dialog.message()}`) && dialog.dismiss();
  });
  context.on("request", (request) => request.url() === url || requests.push(request.url()));
  try {
    await prepare?.(page);
    await page.goto(url);
    assert.deepEqual(problems, []);
    await use(page);
    assert.deepEqual(problems, []);
  } finally {
    await context.close();
  }
  return requests;
}

// A generator of whole numbers below a bound, which a seed decides.
export function seeded(seed) {
  let state = seed;
  return (bound) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * bound);
  };
}

export async function assertFits(page) {
  const spare = await page.evaluate(() => innerWidth - document.documentElement.scrollWidth);
  assert.ok(spare >= 0, "the page scrolls sideways");
}

export const PHONE = { viewport: { width: 360, height: 720 }, colorScheme: "dark", hasTouch: true };
