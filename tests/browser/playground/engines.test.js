// Run as compiled code and on the interpreter, and the benchmark of the two.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { esolc, example } from "../support.js";
import { awaitText, choose, EDITOR, link, play, playWith, press, run, settled } from "./user.js";

const MIB = 1 << 20;
const underload = (text, more) => ({ language: "underload", text, ...more });
const SILENT_WORK = `(:)(:!)${":*".repeat(90)}^`;

async function benchmark(page) {
  await press(page, "Benchmark");
  const summary = await settled(page, "run-status");
  const [names, values] = await Promise.all(
    ["dt", "dd"].map((tag) => page.locator(`#timings ${tag}`).allTextContents()),
  );
  return { summary, ...Object.fromEntries(names.map((name, index) => [name, values[index]])) };
}

for (const [name, text] of [
  ["computes", `(early)S${SILENT_WORK}`],
  ["is proved to loop", "(early)S(:^):^"],
]) {
  test(`a link with no limit on time, whose program ${name} for ever, ends at a named limit`, () =>
    playWith(
      underload(text, { limits: { steps: 1e6, output: MIB, memory: 16 * MIB } }),
      async (page) => {
        assert.match(await run(page), /^Reached the time limit of 1\ss\. It took 1\.\d\ss/);
        assert.equal(await page.textContent("#output"), "early");
        await choose(page, "Interpreter");
        assert.match(await run(page), /^Reached the step limit of 1,000,000\./);
      },
    ));
}

test("the engine and the limit on time are kept, and go into a link", async () => {
  let fragment;
  const assertKept = async (page) => {
    await awaitText(page, "#limits-summary", /^1,000,000,000 steps/);
    await choose(page, "Compiled");
    await awaitText(page, "#limits-summary", /^60\ss,/);
  };
  await play(async (page) => {
    await page.getByText("Limits").click();
    await page.selectOption("#limit-seconds", { index: 2 });
    await choose(page, "Interpreter");
    fragment = new URL(await link(page)).hash;
    await page.reload();
    await assertKept(page);
  });
  await play(assertKept, { fragment });
});

test("a run is of the program as it is now, with any text pushed", () =>
  playWith(underload("S", { pushes: [{ kind: "quote", text: "-\0=é" }] }), async (page) => {
    await run(page);
    assert.equal(await page.textContent("#output"), "-␀=é");
    for (const expected of ["one", "twoone"]) {
      await page.focus(EDITOR);
      await page.keyboard.insertText(`(${expected.slice(0, 3)})S`);
      await page.keyboard.press("Home");
      await run(page);
      assert.equal(await page.textContent("#output"), `${expected}-␀=é`);
    }
  }));

test("the interpreter takes over, with a word, in a browser that cannot run a module", () => {
  const prepare = (page) => page.addInitScript("WebAssembly.validate = () => false");
  const use = async (page) => {
    assert.match(await run(page), /^Halted\. It took [\d,]+ steps/);
    assert.ok(await page.getByText(/uses the interpreter, since .* lacks tail calls/).isVisible());
    assert.ok(await page.getByRole("button", { name: "Benchmark" }).isDisabled());
  };
  return play(use, { prepare });
});

test("the benchmark times both on the same output, and a run replaces it", () => {
  const text = readFileSync(example("mirror.cw"), "utf8");
  const work = {
    language: "clockwise",
    text,
    input: "abc",
    // Even on a busy machine, the interpreter prints so much before it would be cut short.
    limits: { steps: 1e6, output: MIB / 16, memory: 16 * MIB },
  };
  return playWith(work, async (page) => {
    const report = await benchmark(page);
    assert.match(report.summary, /^The executable is [\d.]+ times as fast as the interpreter\.$/);
    assert.equal(report.Output, "both agree on 65536 bytes and exit code 124");
    const { length } = esolc(["build", example("mirror.cw"), "--target=wasm", "-o-"], 0, {
      encoding: "buffer",
    });
    assert.equal(report.Module, `${Number((length / 1024).toFixed(1))} KiB`);
    await run(page);
    assert.ok(!(await page.isVisible("#timings")));
  });
});

test("the benchmark bounds an endless program, names a fault, and can be stopped", async () => {
  const slow = `((x)S(:!)${":*".repeat(16)}^:^):^`;
  await playWith(underload(slow), async (page) => {
    assert.match(
      (await benchmark(page)).Bound,
      /bytes of output, as the interpreter was cut short/,
    );
  });
  await playWith(underload("(a)S!"), async (page) => {
    assert.match((await benchmark(page)).Fault, /^stack underflow/);
  });
  await playWith(underload(SILENT_WORK), async (page) => {
    await press(page, "Benchmark");
    await awaitText(page, "#run-status", /^Benchmarking/);
    await press(page, "Stop");
    assert.equal(await settled(page, "run-status"), "Stopped.");
  });
});

test("the benchmark says only what it saw of a program that the interpreter does not finish", async () => {
  const limits = { steps: 1e6, output: MIB, memory: 16 * MIB, seconds: 1 };
  const long = underload(`(early)S()(!())(${":*".repeat(28)})^^(done)S`, { limits });
  for (const work of [long, { language: "clue", text: "110", cycle: "1e20", limits }]) {
    await playWith(work, async (page) => {
      const report = await benchmark(page);
      assert.match(report.summary, /^The executable is over [\d.]+ times .* did not finish\.$/);
      assert.match(report.Output, /^(9|118) bytes and exit code 0/);
    });
  }
  await playWith(underload(SILENT_WORK, { limits }), async (page) => {
    assert.match((await benchmark(page)).summary, /^Nothing was timed, as .* did not print or end/);
  });
});
