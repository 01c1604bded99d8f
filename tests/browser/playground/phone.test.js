// The page at a phone's width, with a finger.

import assert from "node:assert/strict";
import { test } from "node:test";
import { PHONE } from "../support.js";
import {
  awaitText,
  boxes,
  choose,
  openTab,
  play,
  playWith,
  press,
  settled,
  shownText,
  stateAt,
} from "./user.js";

// Whether all of an element is on the screen, with nothing over its top or its bottom.
function isInView(page, selector) {
  return page
    .locator(selector)
    .last()
    .evaluate((element) => {
      const { x, top, bottom } = element.getBoundingClientRect();
      return [top + 2, bottom - 2].every((y) =>
        element.contains(document.elementFromPoint(x + 12, y)),
      );
    });
}

const tap = (page, name) => page.getByRole("button", { name, exact: true }).tap();

test("the keys are large, are beside the grid, and can space, erase and undo", () =>
  play(async (page) => {
    for (const title of ["Bueue", "Underload", "Clockwise"]) {
      await choose(page, title);
      await press(page, "New");
      assert.ok(
        (await boxes(page, "#keys button")).every(
          ({ width, height }) => Math.min(width, height) >= 44,
        ),
      );
      const [first, second] = { Bueue: "12", Underload: "()", Clockwise: "+R" }[title];
      for (const name of [`Type ${first}`, "Type a space", `Type ${second}`]) await tap(page, name);
      assert.equal(await shownText(page), `${first} ${second}`);
      await tap(page, "Erase");
      assert.equal(await shownText(page), `${first} `);
      await tap(page, "Undo");
      assert.notEqual(await shownText(page), `${first} `);
      await tap(page, "Redo");
      assert.equal(await shownText(page), `${first} `);
      assert.ok((await isInView(page, "#editor")) && (await isInView(page, "#keys")), title);
    }
  }, PHONE));

test("the step buttons share the screen with the state, and so does a notice", () =>
  play(async (page) => {
    await openTab(page, "Debug");
    await stateAt(page, 0);
    for (const part of ["#picture canvas", "#state"]) {
      await page.locator(part).evaluate((own) => own.scrollIntoView({ block: "center" }));
      assert.ok((await isInView(page, part)) && (await isInView(page, "#transport")), part);
    }
    await page.evaluate(() => Object.assign(location, { hash: "#v9.a" }));
    await awaitText(page, "#notice", /version 9/);
    assert.ok(await isInView(page, "#notice"));
  }, PHONE));

test("a run that goes on has its output on the screen", () =>
  playWith(
    { language: "underload", text: `(${"line\n".repeat(12)})S(:^):^`, limits: { seconds: null } },
    async (page) => {
      await press(page, "Run");
      await awaitText(page, "#output", /line/);
      assert.ok(await isInView(page, "#output"));
      assert.ok((await boxes(page, "#output"))[0].height > 200);
    },
    PHONE,
  ));

test("Sierpiński's triangle stays in view, however it comes", () =>
  play(async (page) => {
    await choose(page, "Underload");
    for (const engine of ["Compiled", "Interpreter"]) {
      await choose(page, engine);
      await press(page, "Run");
      await awaitText(page, "#output", /are not shown/);
      await page.keyboard.press("Escape");
      await settled(page, "run-status");
      assert.equal(await page.locator("#output").evaluate(({ scrollTop }) => scrollTop), 0, engine);
      assert.ok(await isInView(page, "#output"));
    }
  }, PHONE));

test("nothing that takes text makes iOS zoom in, or correct its spelling", () =>
  play(async (page) => {
    for (const title of ["Clockwise", "Underload"]) {
      await choose(page, title);
      if (title === "Underload") await press(page, "Push a quote");
      const faults = await page.evaluate(() =>
        [
          ...document.querySelectorAll(
            "select, textarea, input:not([type]), [contenteditable=true]",
          ),
        ]
          .filter((own) => {
            const isCorrected =
              own.getAttribute("autocorrect") !== "off" &&
              !own.matches("select, [readonly], [inputmode=numeric]");
            return isCorrected || Number.parseFloat(getComputedStyle(own).fontSize) < 16;
          })
          .map((own) => own.id || own.className),
      );
      assert.deepEqual(faults, []);
    }
  }, PHONE));
