// Hints, names, and where things are on the screen.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { PHONE } from "../support.js";
import { dist } from "./server.js";
import {
  awaitText,
  boxes,
  choose,
  EDITOR,
  keys,
  listed,
  openFile,
  openTab,
  paste,
  play,
  playWith,
  press,
  reload,
  run,
  saved,
  shownText,
  stateAt,
} from "./user.js";

const underload = (text, more) => ({ language: "underload", text, ...more });

test("a hint of another language is a button, which keeps the text", () =>
  playWith({ language: "clementine", text: "(hi)S" }, async (page) => {
    await press(page, "Make it Underload");
    assert.match(await run(page), /^Halted/);
    await reload(page);
    assert.deepEqual(
      [await page.textContent("#card-title"), await listed(page)],
      ["Underload", ["(hi)S"]],
    );
    await choose(page, "Clementine");
    assert.notEqual(await shownText(page), "(hi)S");
  }));

test("a paste with a finding leaves the editor room in a low window", () =>
  play(
    async (page) => {
      await paste(page, "```\n\t+r\n RR\n```");
      await page.locator("#findings li").nth(1).waitFor();
      assert.ok((await boxes(page, "#editor"))[0].height >= 160);
      const [{ bottom }] = await boxes(page, "#card summary");
      assert.ok(bottom <= 625);
    },
    { viewport: { width: 1366, height: 625 } },
  ));

test("on a phone the step buttons stay put, and a refusal is beside them", () =>
  playWith(
    underload(`${"(a)".repeat(14)}\n`),
    async (page) => {
      await openTab(page, "Debug");
      await stateAt(page, 0);
      await page.locator("#forward").scrollIntoViewIfNeeded();
      const [{ x, y }] = await boxes(page, "#forward");
      for (let step = 1; step <= 14; step++) {
        await page.touchscreen.tap(x + 10, y + 10);
        await stateAt(page, step);
      }
      await page.focus(EDITOR);
      await keys(page, "Control+End");
      await press(page, "Break at the cursor");
      await awaitText(page, "#breakpoint-remark", /No step starts/);
      const [{ top, bottom }] = await boxes(page, "#breakpoint-remark");
      assert.ok(top > 0 && bottom <= PHONE.viewport.height);
    },
    PHONE,
  ));

test("the debugger's grid marks a breakpoint", () =>
  play(async (page) => {
    await openTab(page, "Debug");
    await stateAt(page, 0);
    const picture = () => page.locator("#picture canvas").evaluate((own) => own.toDataURL());
    const pictures = [await picture()];
    for (const _ of [1, 2]) {
      await page.locator("#picture canvas").click({ position: { x: 60, y: 10 } });
      pictures.push(await picture());
    }
    assert.ok(pictures[0] !== pictures[1] && pictures[0] === pictures[2]);
  }));

test("a term that is never reached, and output that never comes, get a warning", () =>
  playWith({ language: "bueue", text: "4" }, async (page) => {
    await openTab(page, "Debug");
    await page.getByLabel("Break at term").fill("9");
    await page.getByLabel("Break when it prints").check();
    await awaitText(
      page,
      "#breakpoint-status",
      /^The run never gets to term 9\. The run never prints\.$/,
    );
    await page.getByLabel("Break at term").fill("2");
    await awaitText(page, "#breakpoint-status", /^The run never prints\.$/);
  }));

test("Clue shows only the limits that apply", () =>
  playWith({ language: "clue", text: "110" }, async (page) => {
    await page.getByText("Limits").click();
    const shown = async () => [
      await page.textContent("#limits-summary"),
      await page.isVisible("#limit-seconds"),
    ];
    assert.deepEqual(await shown(), ["256 MiB of memory", false]);
    await page.getByLabel("Print every string").check();
    assert.deepEqual(await shown(), ["10\u00a0s, 16 MiB of output, 256 MiB of memory", true]);
  }));

test("an empty numeral is named by its field", () =>
  playWith(
    underload("S", { pushes: ["1", ""].map((text) => ({ kind: "numeral", text })) }),
    async (page) => {
      for (const engine of ["Compiled", "Interpreter"]) {
        await choose(page, engine);
        assert.match(await run(page), /“Numeral 2” is empty/);
      }
    },
  ));

test("no part of a name is lost or doubled", () =>
  playWith(underload(""), async (page) => {
    await openFile(page, "hello v1.2.txt", Buffer.from("(a)S"));
    await awaitText(page, EDITOR, /\(a\)/);
    assert.equal((await saved(page, "Save")).name, "hello v1.2.ul");
    await page.getByRole("textbox", { name: "Name" }).fill("mine.ul");
    assert.equal((await saved(page, "Save")).name, "mine.ul");
  }));

test("a character that cannot be seen is reported by its code", () =>
  playWith({ language: "clue", text: "1\u200b0" }, (page) =>
    awaitText(page, "#findings", /^U\+200B is not a bit/),
  ));

test("a listing that was stopped can be started again", () =>
  playWith(underload(`(${"(:~)!".repeat(150_000)}:^):^`), async (page) => {
    await openTab(page, "Compile");
    await page.locator("#stop[aria-disabled=false]").click();
    await press(page, "Compile again");
    await page.locator("#save-listing:enabled").waitFor();
  }));

test("the licences include that of Rust's standard library", () => {
  assert.match(
    readFileSync(`${dist}/licences.txt`, "utf8"),
    /== Rust's standard library ==\n\nMIT/,
  );
});
