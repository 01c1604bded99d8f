// The profile, in the editor and as a page of its own.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import axe from "axe-core";
import { assertFits, esolc, example, PHONE, visit } from "../support.js";
import { choose, EDITOR, keys, playWith, press, run, saved, settled } from "./user.js";

const SHADED = "#editor [class*=heat]";

async function profile(page) {
  await press(page, "Profile");
  return settled(page, "run-status");
}

test("the editor is shaded by the profile of the work as it is now", () =>
  playWith({ language: "underload", text: "(𝄞)(:!):*:*:*^\n((dead)S)!" }, async (page) => {
    const hottest = () => page.locator("#editor .heat5").allTextContents();
    for (const _ of [1, 2]) {
      assert.match(await profile(page), /^Halted\. The profile is of 27 steps/);
      assert.deepEqual(await hottest(), [":", "!"]);
      assert.match(await page.textContent("#stretches"), /Never ran\n +2:2-8 +\(dead\)S/);
    }
    await page.focus(EDITOR);
    await keys(page, "a");
    assert.equal(await page.locator(SHADED).count(), 0);
    await keys(page, "Control+z");
    assert.deepEqual(await hottest(), [":", "!"]);
    await run(page);
    assert.equal(await page.locator(SHADED).count(), 0);
    await profile(page);
    await choose(page, "Clue");
    assert.equal(await page.locator(SHADED).count(), 0);
    assert.ok(!(await page.isVisible("#profile")) && !(await page.isVisible("#stretches")));
  }));

test("a grid has the places that the command line counts, on a phone too", () => {
  const text = readFileSync(example("capitals.cw"), "utf8");
  const work = { language: "clockwise", name: "capitals", text, input: "Hi", readsOnce: true };
  const use = async (page) => {
    await profile(page);
    const words = ["profile", example("capitals.cw"), "--input-once", "--json"];
    const places = esolc(words, 0, { input: "Hi" }).trimEnd().split("\n");
    assert.equal(await page.locator(SHADED).count(), places.length);
    await assertFits(page);
    assert.equal((await saved(page, "Save profile")).name, "capitals.profile.html");
    await page.getByLabel("Input", { exact: true }).fill("other");
    assert.equal(await page.locator(SHADED).count(), 0);
  };
  return playWith(work, use, PHONE);
});

test("the page of a profile fits a phone, and can be read in both schemes", async () => {
  esolc(["profile", example("sierpinski.ul"), "--steps=1e5", "-o", "heat.html"]);
  for (const colorScheme of ["light", "dark"]) {
    const use = async (page) => {
      assert.match(await page.getAttribute("#source .heat5", "title"), /^[\d,]+ runs$/);
      await assertFits(page);
      await page.evaluate(axe.source);
      assert.deepEqual((await page.evaluate(() => axe.run({ preload: false }))).violations, []);
    };
    await visit("heat.html", use, { ...PHONE, colorScheme });
  }
});
