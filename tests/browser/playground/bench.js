// Times the playground's Run beside `esolc run --interpret`, for docs/performance.md.
// Usage: node bench.js [PROGRAM...]. Without any, it takes those of benches/workloads.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { closeSync, mkdtempSync, openSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { binary, launch, root } from "../programs.js";
import { site } from "./server.js";

const PAIRS = 3;
/** The page's limits on output, of which the first to take long enough is used. */
const OUTPUTS = { "64 KiB": "64K", "1 MiB": "1M", "16 MiB": "16M", "256 MiB": "256M" };
const [LEAST_MS, MOST_MS] = [300, 15_000];
const INPUT = Array.from({ length: 5000 }, (_, at) => (at ** 3 % 7919).toString(36)).join(" ");
const scratch = mkdtempSync(join(tmpdir(), "esolc-bench-"));

/** @param {number[]} numbers */
const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];

/** @param {string} path @param {string} output */
function timeCommand(path, output) {
  const words = ["run", "--interpret", path, "--max-memory=1G", "--max-output", output];
  // The page keeps what is printed, so the command does too.
  const file = openSync(join(scratch, "output"), "w");
  const started = performance.now();
  const { status } = spawnSync(binary, words, {
    input: INPUT,
    stdio: ["pipe", file, "ignore"],
    timeout: MOST_MS,
  });
  const milliseconds = performance.now() - started;
  closeSync(file);
  return { status, milliseconds };
}

/** @param {string} path */
function chooseOutput(path) {
  for (const [label, output] of Object.entries(OUTPUTS)) {
    const { status, milliseconds } = timeCommand(path, output);
    if (status !== 0 && status !== 124) return undefined;
    if (milliseconds >= LEAST_MS || output === "256M") return { label, output, status };
  }
}

/** From the click to the verdict, so with the worker's start and the showing of the output.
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
  await page.selectOption("#limit-steps", "none");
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
const ratios = [];
console.log("| Program | Output limit | Command, ms | Page, ms | Ratio |\n|---|---|---|---|---|");
for (const path of paths) {
  const chosen = chooseOutput(path);
  if (!chosen) {
    console.log(`| ${basename(path)} | It faults, or takes too long | | | |`);
    continue;
  }
  const page = await openInPage(path, chosen.label);
  /** @type {number[][]} */
  const pairs = [];
  for (let pair = 0; pair < PAIRS; pair++) {
    const { verdict, milliseconds } = await page.evaluate(timeInPage);
    assert.match(verdict, chosen.status === 0 ? /^Halted/ : /^Reached the output limit/);
    pairs.push([timeCommand(path, chosen.output).milliseconds, milliseconds]);
  }
  await page.close();
  const [command, inPage] = [0, 1].map((side) => median(pairs.map((pair) => pair[side])));
  ratios.push(inPage / command);
  const figures = [command.toFixed(), inPage.toFixed(), (inPage / command).toFixed(2)];
  console.log(`| ${basename(path)} | ${chosen.label} | ${figures.join(" | ")} |`);
}
await browser.close();
rmSync(scratch, { recursive: true });
console.log(
  `\nOf ${ratios.length}, the median is ${median(ratios).toFixed(2)} and the highest ${Math.max(...ratios).toFixed(2)}.`,
);
