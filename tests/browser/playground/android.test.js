// The editor's tests again on Android, for which CodeMirror has code of its own, at a finger's pace.

import assert from "node:assert/strict";
import { test } from "node:test";
import { PHONE } from "../support.js";
import { ANDROID, choose, device, play, press, shownText } from "./user.js";

Object.assign(device, { userAgent: ANDROID, pause: 260 });
await import("./grid.test.js");
await import("./write.test.js");

async function tap(page, ...names) {
  for (const name of names) {
    await page.getByRole("button", { name, exact: true }).tap();
    await page.waitForTimeout(device.pause);
  }
}

test("every key that is tapped under a grid is in it", () =>
  play(async (page) => {
    await tap(page, "New", ...[..."?.;S+R"].map((symbol) => `Type ${symbol}`));
    assert.equal(await shownText(page), "?.;S+R");
  }, PHONE));

test("a second new program can be typed, and so can the first again", () =>
  play(async (page) => {
    await choose(page, "Underload");
    for (const text of ["(hi)S", "(b)S"]) {
      await press(page, "New");
      await page.keyboard.type(text);
      assert.equal(await shownText(page), text);
    }
  }, PHONE));

for (const [title, expected] of [
  ["Clockwise", "RS;\n   R"],
  ["Underload", "RS!\nR"],
]) {
  test(`a key that is tapped while a word is composed comes after that word, in ${title}`, () =>
    play(async (page) => {
      const keyboard = await page.context().newCDPSession(page);
      await choose(page, title);
      await tap(page, "New");
      for (const text of ["R", "RS"]) {
        const caret = { selectionStart: text.length, selectionEnd: text.length };
        await keyboard.send("Input.imeSetComposition", { text, ...caret });
      }
      await tap(page, `Type ${expected[2]}`);
      await page.keyboard.press(title === "Clockwise" ? "ArrowDown" : "Enter");
      await page.keyboard.insertText("R");
      assert.equal(await shownText(page), expected);
    }, PHONE));
}
