// Times the playground's Run beside the native executable, for docs/performance.md.
// Usage: node bench.js [PROGRAM...]. Without any, it takes those of benches/workloads.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { binary, launch, root } from "../programs.js";
import { site } from "./server.js";

const PAIRS = 3;
/** The page's limits on output, of which the first to take long enough is used. */
const OUTPUTS = { "64 KiB": "64K", "1 MiB": "1M", "16 MiB": "16M", "256 MiB": "256M" };
const [LEAST_MS, MOST_MS] = [500, 15_000];
const INPUT = Array.from({ length: 5000 }, (_, at) => (at ** 3 % 7919).toString(36)).join(" ");
const scratch = mkdtempSync(join(tmpdir(), "esolc-bench-"));
const executable = join(scratch, "executable");

/** @param {number[]} numbers */
const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];

/** @param {string} output */
function timeExecutable(output) {
  const started = performance.now();
  const { status } = spawnSync(executable, ["--max-memory=1G", "--max-output", output], {
    input: INPUT,
    stdio: ["pipe", "ignore", "ignore"],
    timeout: MOST_MS,
  });
  const milliseconds = performance.now() - started;
  return { status, milliseconds };
}

/** @param {string} path */
function chooseOutput(path) {
  spawnSync(binary, ["build", path, "-o", executable]);
  for (const [label, output] of Object.entries(OUTPUTS)) {
    const { status, milliseconds } = timeExecutable(output);
    if (status !== 0 && status !== 124) return undefined;
    if (milliseconds >= LEAST_MS) return { label, output, status };
  }
}

/** From the click to the verdict, so with any of the build that is left, and the showing of the output.
 * @returns {Promise<{ verdict: string, milliseconds: number }>} */
function timeInPage() {
  const [status, started] = [document.querySelector("#run-status"), performance.now()];
  document.getElementById("run")?.click();
  return new Promise((resolve) => {
    new MutationObserver(() => {
      if (status?.matches("[data-mood=busy]")) return;
      resolve({ verdict: `${status?.textContent}`, milliseconds: performance.now() - started });
    }).observe(/** @type {Element} */ (status), { childList: true });
  });
}

/** @param {string} path @param {string} outputLabel */
async function openInPage(path, outputLabel) {
  const page = await browser.newPage();
  await page.goto(site);
  await page.locator("#check-status[data-mood=good]").waitFor();
  await page.click("#new");
  await page.setInputFiles("#file", {
    name: basename(path),
    mimeType: "",
    buffer: readFileSync(path),
  });
  await page.locator("#check-status:not([data-mood=busy])").waitFor();
  await page.click("#limits summary");
  await page.selectOption("#limit-seconds", "none");
  await page.selectOption("#limit-output", outputLabel);
  await page.selectOption("#limit-memory", "1 GiB");
  if (await page.isVisible("#input")) await page.fill("#input", INPUT);
  if (await page.isVisible("#lists-cycles")) await page.check("#lists-cycles");
  await page.locator("#check-status:not([data-mood=busy])").waitFor();
  return page;
}

const workloads = join(root, "benches/workloads");
const given = process.argv.slice(2);
const paths =
  given.length > 0 ? given : readdirSync(workloads).map((name) => join(workloads, name));
const browser = await launch();
/** @type {number[][]} */
const ratios = [];
console.log(
  "| Program | Output limit | Executable, ms | First run, ms | Later, ms | First ratio | Later ratio |\n|---|---|---|---|---|---|---|",
);
for (const path of paths) {
  const chosen = chooseOutput(path);
  if (!chosen) {
    console.log(`| ${basename(path)} | It faults, or is too quick or too slow | | | | | |`);
    continue;
  }
  const page = await openInPage(path, chosen.label);
  /** @type {number[][]} */
  const pairs = [];
  for (let pair = 0; pair < PAIRS; pair++) {
    const { verdict, milliseconds } = await page.evaluate(timeInPage);
    assert.match(verdict, chosen.status === 0 ? /^Halted/ : /^Reached the (output|memory) limit/);
    pairs.push([timeExecutable(chosen.output).milliseconds, milliseconds]);
  }
  await page.close();
  const native = median(pairs.map((pair) => pair[0]));
  const inPage = [pairs[0][1], median(pairs.slice(1).map((pair) => pair[1]))];
  ratios.push(inPage.map((time) => time / native));
  const figures = [
    ...[native, ...inPage].map((time) => time.toFixed()),
    ...inPage.map((time) => (time / native).toFixed(2)),
  ];
  console.log(`| ${basename(path)} | ${chosen.label} | ${figures.join(" | ")} |`);
}
await browser.close();
rmSync(scratch, { recursive: true });
["first", "later"].forEach((run, index) => {
  const own = ratios.map((pair) => pair[index]);
  const [middle, highest] = [median(own), Math.max(...own)].map((ratio) => ratio?.toFixed(2));
  console.log(`Of ${own.length} ${run} runs, the median is ${middle} and the highest ${highest}.`);
});
