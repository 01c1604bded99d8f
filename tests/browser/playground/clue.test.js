// Clue's gates, and the plot of a run.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { assertFits, esolc, folder, PHONE, save } from "../support.js";
import { choose, link, newTab, openTab, playWith, reload, run, saved, workOf } from "./user.js";

const TEXT = "1101110111";
const file = save("program.cue", TEXT);
const gateMenu = (page) => page.getByRole("combobox", { name: "Gate" });

test("each gate gives the command line's state, plot and strings", () =>
  playWith({ language: "clue", text: TEXT, cycle: "500" }, async (page) => {
    const gates = await gateMenu(page).locator("option").allTextContents();
    assert.equal(gates.length, 16);
    for (const [index, title] of gates.entries()) {
      const words = [file, `--gate=${/\((.*)\)/.exec(title)[1]}`, "--cycles=500"];
      await gateMenu(page).selectOption({ index });
      assert.equal(await page.isVisible("#run-outdated"), index > 0);
      await run(page);
      assert.equal(await page.textContent("#output"), esolc(["run", ...words, "--summary"]));
      esolc(["render", ...words, "-o", "plot.svg"]);
      const expected = readFileSync(join(folder, "plot.svg"));
      assert.deepEqual((await saved(page, "Save plot")).bytes, expected);
    }
    await gateMenu(page).selectOption("xor");
    await page.getByLabel("Run to cycle").fill("100");
    await page.getByLabel("Print every string").check();
    for (const engine of ["Compiled", "Interpreter"]) {
      await choose(page, engine);
      await run(page);
      assert.equal(await page.textContent("#output"), esolc(["run", file, "--gate=xor", "100"]));
      assert.ok(await page.isHidden("#growth"));
    }
  }));

test("the gate stays through a reload and a link, and is in a download", () =>
  playWith({ language: "clue", text: TEXT, target: "x86_64" }, async (page) => {
    await gateMenu(page).selectOption("nor");
    await reload(page);
    assert.equal((await workOf(page)).gate, "nor");
    const other = await newTab(page.context(), new URL(await link(page)).hash);
    assert.equal(await gateMenu(other).inputValue(), "nor");
    await openTab(other, "Compile");
    esolc(["build", file, "--gate=nor", "--target=x86_64", "-o", "built"]);
    const { bytes } = await saved(other, "Download executable");
    assert.deepEqual(bytes, readFileSync(join(folder, "built")));
  }));

test("the plot is drawn, and fits a phone", () =>
  playWith(
    { language: "clue", text: "110", name: "</title><script>" },
    async (page) => {
      await run(page);
      await page.waitForFunction(() => document.getElementById("growth-plot").naturalWidth > 0);
      await assertFits(page);
    },
    PHONE,
  ));
