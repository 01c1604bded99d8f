// Each language is typed, run, stepped, shared and stopped, with the results of the command line.

import assert from "node:assert/strict";
import { test } from "node:test";
import { assertAgrees } from "../states.js";
import { esolc, save } from "../support.js";
import {
  awaitText,
  choose,
  link,
  openTab,
  paste,
  play,
  press,
  program,
  run,
  saved,
  stateAt,
} from "./user.js";

const ENDLESS_TERM = esolc(["translate", "--lang=ul", "-e", "(:^):^", "--to=clementine"]);

const LANGUAGES = {
  Clockwise: { text: ".;.;.;.;+;.;.;R\nR             R", input: "Q", endless: " ?+R\n R R" },
  Bueue: { text: esolc(["generate", "--lang=bueue", "A"]).trim(), endless: "1182553" },
  Clue: { text: "11011011010", cycle: "1e20", endless: "110" },
  Clementine: { text: "[e][k]\n[]e[]k[]ke[]kk", endless: ENDLESS_TERM },
  Underload: { text: "(é€😀):*(\n)*:S(S)^", endless: "(:^):^" },
};

// Clue's state at a cycle has only a limit on memory.
async function setLimits(page, title, labels) {
  await page.getByText("Limits").click();
  for (const [name, label] of Object.entries(labels)) {
    if (title === "Clue" && name !== "Memory") continue;
    await page.getByRole("combobox", { name }).selectOption({ label });
  }
}

for (const [title, { text, input = "", cycle, endless }] of Object.entries(LANGUAGES)) {
  const source = ["--lang", title.toLowerCase(), "-e", text];

  test(`${title} is typed, run, stepped and shared`, async () => {
    // What Bueue prints may be followed by a silent loop.
    const [options, code] = cycle
      ? [[cycle, "--summary"], 0]
      : title === "Bueue"
        ? [["--timeout=1"], 124]
        : [[], 0];
    const printed = esolc(["run", ...source, ...options], code, { input });
    const reading = input ? ["--input", save("input", input)] : [];
    const trace = esolc(["trace", ...source, ...reading, "--json", "--steps=40"]);
    const states = trace
      .trimEnd()
      .split("\n")
      .map((line) => JSON.parse(line));
    assert.ok(printed.length > 0 && states.length > 5);
    let address;

    async function assertRuns(page) {
      for (const [engine, limit] of [
        ["Compiled", /^Reached the time limit of 1\ss\./],
        ["Interpreter", /^Reached the step limit of 1,000,000\./],
      ]) {
        await choose(page, engine);
        assert.match(await run(page), code === 0 ? /^Halted/ : limit);
        assert.equal(await page.textContent("#output"), printed);
        assert.equal(`${(await saved(page, "Save output")).bytes}`, printed);
      }
    }

    await play(async (page) => {
      await choose(page, title);
      await press(page, "New");
      await page.keyboard.type(text);
      if (input) await page.getByRole("textbox", { name: "Input" }).fill(input);
      if (cycle) await page.getByLabel("Run to cycle").fill(cycle);
      await setLimits(page, title, { Steps: "1,000,000", Time: "1\u00a0s", Memory: "1 GiB" });
      await assertRuns(page);

      await openTab(page, "Debug");
      for (const [step, state] of states.entries()) {
        if (step > 0) await page.keyboard.press("F10");
        assertAgrees(await stateAt(page, step), state);
      }
      for (const [step, state] of [...states.entries()].reverse().slice(1)) {
        await page.keyboard.press("Shift+F10");
        assertAgrees(await stateAt(page, step), state);
      }
      address = await link(page);
    });

    const fragment = new URL(address).hash;
    const openShared = async (page) => {
      await awaitText(page, "#limits-summary", cycle ? /^1 GiB/ : /^1,000,000 steps.*1 GiB/);
      assert.equal(await program(page), text);
      await assertRuns(page);
    };
    await play(openShared, { fragment });
  });

  test(`${title} is stopped, in a run and in the debugger`, () =>
    play(async (page) => {
      await choose(page, title);
      await press(page, "New");
      await paste(page, endless);
      if (cycle) await page.getByLabel("Run to cycle").fill("1e1000");
      await setLimits(page, title, { Steps: "none", Time: "none", Memory: "1 GiB" });
      for (const engine of ["Compiled", "Interpreter"]) {
        await choose(page, engine);
        await press(page, "Run");
        await awaitText(page, "#run-status", /….*\d|\d.*…/);
        await press(page, "Stop");
        await awaitText(page, "#run-status", /^Stopped (after|at cycle) /);
      }

      await openTab(page, "Debug");
      await press(page, "Continue to a breakpoint");
      await awaitText(page, "#debug-status", /^Running… step/);
      await press(page, "Stop");
      const [, step] = await awaitText(page, "#debug-status", /^Step ([\d,]+)\. Stopped/);
      await press(page, "Step back");
      await stateAt(page, step.replaceAll(",", "") - 1);
      assert.ok(await page.getByRole("button", { name: "Stop" }).isDisabled());
    }));
}
