// Breakpoints, play, and steps that are far into a run.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { esolc, example, save, visit } from "../support.js";
import {
  awaitText,
  EDITOR,
  goToStep,
  keys,
  openTab,
  playWith,
  press,
  run,
  stateAt,
} from "./user.js";

function debug(work, use) {
  return playWith(work, async (page) => {
    await openTab(page, "Debug");
    await stateAt(page, 0);
    await use(page);
  });
}

const paused = (page, step) =>
  awaitText(page, "#debug-status", RegExp(`^Step ${step.toLocaleString("en")}\\. Paused`));

test("a breakpoint that is first hit after 50 million steps is stepped back from", () =>
  debug({ language: "underload", text: `()(:!)${":*".repeat(25)}^\n(done)S` }, async (page) => {
    // Two pushes, 25 doublings, the `^`, all that it runs, and the last push.
    const step = 2 + 50 + 1 + 2 * 2 ** 25 + 1;
    await page.focus(EDITOR);
    for (const key of ["Control+End", "ArrowLeft", "F9", "F8"]) await page.keyboard.press(key);
    await paused(page, step);
    const where = async (at) => Object.values(await stateAt(page, at)).slice(1, 4);
    assert.deepEqual(await where(step), ["2", "7", "()(done)"]);
    assert.equal(await page.textContent("#editor .mark-here"), "S");
    await press(page, "Step back");
    assert.deepEqual(await where(step - 1), ["2", "1", "()"]);
    await press(page, "Step back");
    assert.deepEqual(await where(step - 2), ["1", "5", "()()"]);
    await goToStep(page, "5e7");
    assert.deepEqual(await where(5e7), ["1", "5", "()()"]);
    await press(page, "Continue to a breakpoint");
    await paused(page, step);
    await press(page, "Continue to a breakpoint");
    await awaitText(page, "#debug-status", /Halted/);
    assert.equal(await page.textContent("#debug-output"), "done");
    await press(page, "Go back to a breakpoint");
    await paused(page, step);
    assert.equal(await page.textContent("#debug-output"), "");
  }));

test("a late state of Clue is the engine's", () =>
  debug({ language: "clue", text: "110" }, async (page) => {
    const summary = esolc(["run", "--lang=clue", "-e110", "5e7", "--summary"]);
    const [, length, pointer] = /length=(\d+) pointer=(\d+)/.exec(summary);
    await goToStep(page, "50,000,000");
    assert.equal((await stateAt(page, 5e7)).pointer, pointer);
    assert.ok(
      (await page.textContent("#picture pre")).endsWith(
        `${Number(length).toLocaleString("en")} in all`,
      ),
    );
    assert.match(await page.textContent("#picture mark"), /^[01]$/);
  }));

test("the pictures far into a run are those of a replay page", async () => {
  const growing = esolc(["translate", "--lang=ul", "-e", "()(~a~:^):^", "--to=clementine"]);
  const read = (name) => readFileSync(example(name), "utf8");
  const texts = (page) => page.locator("#picture :is(pre, li, p), #state dd").allTextContents();
  for (const [language, text, input] of [
    ["clockwise", read("mirror.cw"), "hello"],
    ["bueue", "8501".repeat(20)],
    ["clue", "110"],
    ["underload", read("sierpinski.ul")],
    ["underload", "(x)(~(y)*~:^):^"],
    ["clementine", growing],
  ]) {
    const reading = input ? ["--input", save("input", input)] : [];
    esolc(["trace", "--lang", language, "-e", text, ...reading, "--html", "-o", "page.html"]);
    let expected;
    await visit("page.html", async (page) => {
      await page.getByRole("slider").fill("9000");
      expected = [await texts(page), await page.textContent("#output")];
    });
    await debug({ language, text, input }, async (page) => {
      await goToStep(page, 9000);
      await stateAt(page, 9000);
      assert.deepEqual([await texts(page), await page.textContent("#debug-output")], expected);
    });
  }
});

test("play pauses at breakpoints of each kind, and ends at a fault", async () => {
  await debug({ language: "clockwise", text: "+;;;;;;;R\n ;      R" }, async (page) => {
    await page.getByLabel("Break when it prints").check();
    await page.locator("#editor .cm-gutterElement").getByText("2", { exact: true }).click();
    await page.getByRole("combobox", { name: "Speed" }).selectOption("100");
    for (const step of [8, 16]) {
      await press(page, "Play");
      await paused(page, step);
    }
    await press(page, "Play");
    await awaitText(page, "#debug-status", /^Step 17\. Fault: .*grid/);
    await press(page, "Clear 2 breakpoints");
    await press(page, "Go back to a breakpoint");
    await stateAt(page, 0);
  });
  await debug({ language: "bueue", text: "87" }, async (page) => {
    await page.getByLabel("Break at term").fill("3");
    await press(page, "Continue to a breakpoint");
    await paused(page, 5);
    assert.equal((await stateAt(page, 5)).number, "131");
  });
});

test("a Clementine command that lacks quotes is a fault, as in a run", () =>
  debug({ language: "clementine", text: "[k][e]e[]k[]k[]kk[e][k]e" }, async (page) => {
    await press(page, "Continue to a breakpoint");
    await awaitText(page, "#debug-status", /^Step 4\. Fault: stack underflow.*column 17/);
    assert.equal(await page.textContent("#editor .mark-here"), "k");
    assert.match(await page.textContent("#picture"), /This command lacks quotes/);
    assert.match(await run(page), /^Fault: stack underflow.*column 17/);
  }));

test("a click on a line's number sets a breakpoint that is hit, or says why not", () =>
  debug({ language: "underload", text: "(a\n:!*\n~)S(b)S\n \n(:^):^\nS" }, async (page) => {
    const click = (line) =>
      page.locator("#editor .cm-gutterElement").getByText(`${line}`, { exact: true }).click();
    await click(3);
    await page.locator("#editor .mark-breakpoint").getByText("S").waitFor();
    await press(page, "Continue to a breakpoint");
    await paused(page, 1);
    await click(1);
    await awaitText(page, "#breakpoint-status", /^The breakpoint at line 1, column 1 is on step 0/);
    await click(4);
    await awaitText(page, "#breakpoint-status", /^Line 4 has no command/);
    await click(6);
    await awaitText(
      page,
      "#breakpoint-status",
      /^The run does not get to the breakpoint at line 6, column 1 in its first [\d,]+ steps/,
    );
    await page.focus(EDITOR);
    await keys(page, "Control+End", "ArrowUp", "End", "Backspace");
    await click(2);
    await awaitText(
      page,
      "#breakpoint-status",
      /^The run never gets to line 2, so no breakpoint was set/,
    );
    assert.equal(await page.locator("#editor .has-breakpoint").count(), 3);
  }));

test("an edit starts the run again, and a breakpoint stays with its character", () => {
  const breakpoints = [{ kind: "at", line: 1, column: 4 }];
  return debug({ language: "underload", text: "(a)S", breakpoints }, async (page) => {
    await press(page, "Continue to a breakpoint");
    await paused(page, 1);
    await page.focus(EDITOR);
    await page.keyboard.type("(b");
    await awaitText(page, "#debug-status", /^Error at line 1, column 1/);
    await page.keyboard.type(")S");
    await awaitText(page, "#debug-status", /^Step 0\.$/);
    await page.keyboard.press("F8");
    await paused(page, 3);
  });
});
