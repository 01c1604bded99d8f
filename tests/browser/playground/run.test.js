// Runs that fault, flood, grow or take long.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { esolc, example } from "../support.js";
import { awaitText, choose, playWith, press, reload, run, saved, settled } from "./user.js";

const ENGINES = ["Compiled", "Interpreter"];
const MIB = 1 << 20;
const underload = (text, more) => ({ language: "underload", text, ...more });

for (const [name, work, message] of [
  ["a flood", underload("((é\n)S:^):^"), /output limit of 16 MiB/],
  ["a flood in one step", underload(`(x)${":*".repeat(200)}S`), /output limit of 16 MiB/],
  ["a doubling bomb", underload("(x)(~:*~:^):^"), /memory limit of 256 MiB/],
  ["a growing stack", underload("(::^):^"), /memory limit of 256 MiB/],
  [
    "a vast term",
    { language: "clementine", text: `[k][e]${"e".repeat(60)}` },
    /output limit of 16 MiB/,
  ],
  ["every string", { language: "clue", text: "110", listsCycles: true }, /output limit of 16 MiB/],
  [
    "a far cycle",
    {
      language: "clue",
      text: "110",
      cycle: "1e1000",
      limits: { steps: null, output: MIB, memory: 16 * MIB },
    },
    /memory limit of 16 MiB at cycle /,
  ],
]) {
  test(`${name} ends at a limit that is named, and the page stays small`, () =>
    playWith(work, async (page) => {
      for (const engine of ENGINES) {
        await choose(page, engine);
        assert.match(await run(page), message);
        assert.ok((await page.textContent("#output")).length < 40_000);
      }
    }));
}

test("all of a flood is saved, and its two ends are shown", () => {
  const text = readFileSync(example("sierpinski.ul"), "utf8");
  return playWith(
    underload(text, { limits: { steps: 1e9, output: MIB, memory: 256 * MIB } }),
    async (page) => {
      const printed = esolc(["run", example("sierpinski.ul"), "--max-output=1M"], 124);
      await run(page);
      assert.ok(`${(await saved(page, "Save output")).bytes}` === printed);
      const [head, tail] = (await page.textContent("#output")).split(
        /992 KiB are not shown.*all\./,
      );
      assert.deepEqual([head, tail], [printed.slice(0, 24 << 10), printed.slice(-8 << 10)]);
    },
  );
});

test("output is shown while the program runs on in silence, and Escape stops it", () =>
  playWith(
    underload("(early)S(:^):^", { limits: { steps: null, output: MIB, memory: 16 * MIB } }),
    async (page) => {
      await page.keyboard.press("Control+Enter");
      await awaitText(page, "#output", /^early$/);
      assert.match(await page.textContent("#run-status"), /^Running/);
      await page.keyboard.press("Escape");
      assert.match(await settled(page, "run-status"), /^Stopped after/);
      assert.equal(await page.textContent("#output"), "early");
    },
  ));

for (const [work, message] of [
  [underload("(a)S\n !"), /^Fault: stack underflow.*line 2, column 2 \(go there\)/],
  [underload("(a"), /^Error at line 1, column 1: unmatched/],
  [underload("S", { pushes: [{ kind: "quote", text: "(" }] }), /^Error.*unmatched/],
  [underload("S", { pushes: [{ kind: "numeral", text: "x" }] }), /^Error.*not a whole number/],
  [{ language: "clockwise", text: ".R\nRR" }, /^Fault: .*input.*Type some in Input/],
  [{ language: "clockwise", text: ".R\nRR", input: "é" }, /^Fault: .*offset 0/],
  [{ language: "clue", text: "110", cycle: "soon" }, /^Error.*not a whole number/],
]) {
  test(`a run says ${message}`, () =>
    playWith(work, async (page) => {
      for (const engine of ENGINES) {
        await choose(page, engine);
        assert.match(await run(page), message);
      }
    }));
}

test("pushed numerals and leniency are those of the command line", () => {
  const text = `?${readFileSync(example("gcd.ul"), "utf8")}`;
  return playWith(underload(text), async (page) => {
    for (const numeral of ["7", "12", "18"]) {
      await press(page, "Push a numeral");
      await page.keyboard.type(numeral);
    }
    await press(page, "Remove Numeral 1");
    assert.match(await run(page), /^(Fault|Error)/);
    await page.getByLabel("Lenient").check();
    await run(page);
    const words = ["--lenient", "--push-numeral=12", "--push-numeral=18"];
    assert.equal(
      await page.textContent("#output"),
      esolc(["run", "--lang=ul", "-e", text, ...words]),
    );
  });
});

test("an input that is read once ends the run in both engines, and stays so after a reload", () => {
  const text = readFileSync(example("echo.cw"), "utf8");
  return playWith({ language: "clockwise", text, input: "hi" }, async (page) => {
    assert.match(await run(page), /output limit/);
    await page.getByLabel("Read once").check();
    for (const engine of ENGINES) {
      await choose(page, engine);
      assert.match(await run(page), /^Halted/);
      assert.equal(await page.textContent("#output"), "hi");
      await reload(page);
      assert.equal(await page.getAttribute("#input", "placeholder"), "It is read once");
    }
  });
});

test("a pushed program that is changed is run as it is now", () =>
  playWith(underload("^", { pushes: [{ kind: "quote", text: "" }] }), async (page) => {
    for (const word of ["first", "second"]) {
      await page.getByRole("textbox", { name: "Quote 1" }).fill(`(${word})S`);
      await run(page);
      assert.equal(await page.textContent("#output"), word);
    }
  }));

test("Clue answers for cycle 1e60, with progress and its picture", () =>
  playWith({ language: "clue", text: "110", cycle: "1e60" }, async (page) => {
    await page.locator("#run-progress").evaluate((bar) => {
      globalThis.values = [];
      new MutationObserver(() => values.push(bar.value)).observe(bar, {
        attributeFilter: ["value"],
      });
    });
    assert.match(await run(page), /^At cycle 10\^60, the string's length is about 2\.9 × 10\^59/);
    const source = ["--lang=clue", "-e110"];
    assert.equal(await page.textContent("#output"), esolc(["run", ...source, "1e60", "--summary"]));
    assert.ok(await page.evaluate(() => values.some((value) => value > 0 && value < 1)));
    const png = esolc(["render", ...source, "--cycles=400", "-o-"], 0, { encoding: "buffer" });
    const size = await page
      .locator("#cycles img")
      .evaluate((own) => [own.naturalWidth, own.naturalHeight]);
    assert.deepEqual(size, [png.readUInt32BE(16), png.readUInt32BE(20)]);

    await page.getByLabel("Print every string").check();
    await page.getByLabel("Run to cycle").fill("30");
    assert.match(await run(page), /^Still running\. It took 30 cycles/);
    assert.equal(await page.textContent("#output"), esolc(["run", ...source, "30"]));
  }));
