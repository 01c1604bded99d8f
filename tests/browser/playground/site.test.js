// The site as a whole: its size, its first screen, and whom it suits.

import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import axe from "axe-core";
import { root } from "../programs.js";
import { assertFits, PHONE } from "../support.js";
import { dist } from "./server.js";
import {
  awaitText,
  choose,
  EDITOR,
  openTab,
  play,
  press,
  run,
  saved,
  settled,
  stateAt,
} from "./user.js";

test("the whole site is at most 3 MB with gzip", () => {
  const sizes = readdirSync(dist).map((name) => gzipSync(readFileSync(join(dist, name))).length);
  assert.ok(sizes.reduce((sum, size) => sum + size) <= 3e6);
});

const asset = (extension) =>
  readFileSync(
    join(
      dist,
      readdirSync(dist).find((name) => name.endsWith(extension)),
    ),
  );

test("the styles have the prefix that WebKit needs", () => {
  assert.match(`${asset(".css")}`, /-webkit-user-select:all/);
});

test("a compile keeps calling out of its module, which is when WebKit can end it", () => {
  let calls = 0;
  const worker = { receive() {}, milliseconds: () => calls++ };
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(asset(".wasm")), { worker });
  const limits = { steps: null, output: 0, memory: 0 };
  const text = readFileSync(join(root, "examples/gcd.ul"), "utf8");
  const work = {
    language: "underload",
    name: "",
    text,
    isLenient: false,
    gate: "nand",
    input: "",
    readsOnce: false,
    pushes: [],
    cycle: "",
    listsCycles: false,
    limits,
  };
  const request = Buffer.from(
    JSON.stringify({ action: "compile", work, product: "executable", level: 1, target: "x86_64" }),
  );
  const inbox = exports.inbox(request.length);
  new Uint8Array(exports.memory.buffer).set(request, inbox);
  exports.handle(request.length);
  assert.ok(calls > 5, `${calls} calls`);
});

test("the playground is built from the same crates as esolc", () => {
  const crates = (path) =>
    readFileSync(join(root, path), "utf8").match(/^name = .*\nversion = .*/gm);
  const native = crates("Cargo.lock");
  const isShared = (crate) => native.some((own) => own.startsWith(crate.split("\n")[0]));
  const differing = crates("web/Cargo.lock").filter(
    (own) => isShared(own) && !native.includes(own),
  );
  assert.deepEqual(differing, [], "copy Cargo.lock to web/, and run `cargo fetch` there");
});

test("a program and Run are there before the compiler, and a run waits for it", async () => {
  let letThrough;
  const gate = new Promise((resolve) => {
    letThrough = resolve;
  });
  const prepare = (page) => page.route("**/*.wasm", (route) => gate.then(() => route.continue()));
  const use = async (page) => {
    assert.match(await page.textContent(EDITOR), /^\+;-;;\+;/);
    await press(page, "Run");
    assert.equal(await page.textContent("#run-status"), "Loading the compiler…");
    letThrough();
    assert.match(await settled(page, "run-status"), /^Halted/);
    assert.equal(await page.textContent("#output"), "Hello, world!\n");
    await page.context().setOffline(true);
    assert.match(await run(page), /^Halted/);
  };
  await play(use, { prepare, ...PHONE });
});

test("a compiler that does not load gets a message", () => {
  const prepare = (page) =>
    page.route("**/*.wasm", (route) => route.fulfill({ body: "cut short" }));
  return play(async (page) => assert.match(await run(page), /did not load.*reload/), { prepare });
});

async function assertAccessible(page, where) {
  // The page must hold still while axe looks.
  await page.waitForFunction(
    () => ![...document.querySelectorAll("[data-mood=busy]")].some((own) => own.checkVisibility()),
  );
  const { violations } = await page.evaluate(() => axe.run({ preload: false }));
  const found = violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`));
  assert.deepEqual(found, [], where);
  await assertFits(page);
}

for (const [name, options] of Object.entries({ desktop: {}, "dark phone": PHONE })) {
  test(`every pane of every language fits a ${name}, and passes axe's checks`, () =>
    play(async (page) => {
      await page.evaluate(axe.source);
      for (const title of ["Clockwise", "Bueue", "Clue", "Clementine", "Underload"]) {
        await choose(page, title);
        if (title === "Bueue") await page.selectOption("#examples", "Ones for ever");
        if (title === "Underload") await page.selectOption("#examples", "Greatest common divisor");
        await run(page);
        await assertAccessible(page, `${title} running`);
        await openTab(page, "Debug");
        await stateAt(page, 0);
        await assertAccessible(page, `${title} debugging`);
        await openTab(page, "Compile");
        await saved(page, "Download executable");
        await assertAccessible(page, `${title} compiling`);
      }
      await press(page, "Benchmark");
      await settled(page, "run-status");
      await assertAccessible(page, "benchmarking");
      await page.getByRole("textbox", { name: "Name" }).fill("a long name ".repeat(4));
      await press(page, "Programs");
      await assertAccessible(page, "listing programs");
      await press(page, "Close");
      await press(page, "Share");
      await page.getByRole("dialog").waitFor();
      await assertAccessible(page, "sharing");
    }, options));
}

test("a keyboard alone gets from the first screen to a step and an executable", () =>
  play(async (page) => {
    const { keyboard } = page;
    async function tabTo(selector) {
      const isThere = () => page.evaluate((own) => document.activeElement.matches(own), selector);
      for (let presses = 0; !(await isThere()); presses++) {
        assert.ok(presses < 50, `Tab never reaches ${selector}`);
        await keyboard.press("Tab");
      }
    }
    await tabTo("[name=language]");
    await keyboard.press("ArrowLeft");
    await tabTo("#new");
    await keyboard.press("Enter");
    await keyboard.type("(keys)S");
    await keyboard.press("Control+Enter");
    await awaitText(page, "#output", /^keys$/);
    await tabTo("[role=tab]");
    await keyboard.press("ArrowRight");
    await tabTo("#forward");
    await keyboard.press("Space");
    assert.equal((await stateAt(page, 1)).stack, "(keys)");
    await tabTo("[role=tab]");
    await keyboard.press("End");
    await tabTo("#download");
    await Promise.all([page.waitForEvent("download"), keyboard.press("Enter")]);
  }));
