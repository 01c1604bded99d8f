// The editor, its findings, and what is pasted or opened in it.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { EXAMPLES, esolc, example } from "../support.js";
import {
  awaitText,
  choose,
  EDITOR,
  goToStep,
  keys,
  listed,
  openFile,
  paste,
  play,
  playWith,
  press,
  program,
  run,
  saved,
  settled,
  shownText,
  stateAt,
} from "./user.js";

test("errors, warnings and proofs are those of check, at their places", () =>
  play(async (page) => {
    for (const [title, text, code, marked] of [
      ["Underload", "(😀)S\n(a))", 1, ")"],
      ["Underload", "(:^):^", 0],
      ["Bueue", "1,214", 1, ","],
      ["Bueue", "00 1214", 0],
      ["Clockwise", "+-?S+R\n  R  R", 0],
      ["Clockwise", ";\t;", 0],
      ["Clue", "10\n1x", 1, "x"],
      ["Clementine", "[[e]", 1, "["],
    ]) {
      const json = esolc(["check", "--json", "--lang", title.toLowerCase(), "-e", text], code);
      const expected = json
        .trimEnd()
        .split("\n")
        .map((line) => JSON.parse(line));
      await choose(page, title);
      await press(page, "New");
      await paste(page, text);
      await awaitText(page, "#check-status", RegExp(`^${expected.length} ${expected[0].severity}`));
      const worded = expected.map(({ message, line, column, notes }) =>
        `${message} (line ${line}, column ${column})${notes.join("")}`
          .replaceAll("`", "")
          .replace("--lenient", "Lenient ticked"),
      );
      assert.deepEqual(await page.locator("#findings li").allTextContents(), worded);
      const underlined = await page
        .locator(`.cm-lintRange-${expected[0].severity}`)
        .first()
        .textContent();
      if (marked) assert.equal(underlined, marked);
    }
    await page.locator("#findings button").click();
    await keys(page, "Delete");
    await awaitText(page, "#check-status", /^No problems/);
    assert.equal(await page.locator(".cm-matchingBracket").count(), 2);
  }));

test("a pasted grid replaces an example or a blank, wherever the cursor is", () =>
  play(async (page) => {
    for (let times = 0; times < 2; times++) {
      await page.click(EDITOR, { position: { x: 150, y: 150 } });
      await paste(page, "+;R\r\nR\xa0R");
      const { name, bytes } = await saved(page, "Save");
      assert.deepEqual([name, `${bytes}`], ["program.cw", "+;R\nR\xa0R"]);
      await press(page, "New");
    }
  }));

test("the menu has every example, and the keys type commands", () =>
  play(async (page) => {
    const seen = [];
    for (const title of ["Clockwise", "Bueue", "Clue", "Clementine", "Underload"]) {
      await choose(page, title);
      assert.equal(await page.textContent("#card-title"), title);
      for (let index = 1; index < (await page.locator("#examples option").count()); index++) {
        await page.selectOption("#examples", { index });
        const { name, bytes } = await saved(page, "Save");
        assert.deepEqual(bytes, readFileSync(example(name)));
        seen.push(name);
      }
    }
    assert.deepEqual(seen.sort(), EXAMPLES.toSorted());
    await press(page, "New");
    for (const symbol of "(a)S") await press(page, `Type ${symbol}`);
    assert.equal(await program(page), "(a)S");
  }));

test("files open as on the command line", () =>
  play(async (page) => {
    for (const [index, [name, bytes]] of [
      ["a b.UL", Buffer.from("\ufeff(é\r\n)S", "utf16le")],
      ["a.underload.txt", Buffer.from("(é\r)S", "latin1")],
      ["notes", Buffer.from("\ufeff(é\n)S")],
    ].entries()) {
      if (index > 0) await press(page, "New");
      await openFile(page, name, bytes);
      await awaitText(page, EDITOR, /é/);
      assert.match(await run(page), /^Halted/);
      assert.equal(await page.textContent("#output"), "é\n");
    }
    await openFile(page, "a.cw", Buffer.from("\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "latin1"));
    await awaitText(page, "#notice", /a\.cw was not opened: this is a binary file/);
    await openFile(page, "large.cue", Buffer.alloc(9 << 20, "1"));
    await awaitText(page, "#notice", /large\.cue was not opened: .* 8 MiB/);
    assert.equal(await program(page), "(é\n)S");
  }));

test("a second pasted program opens as one, in every language", () =>
  play(async (page) => {
    for (const [title, first, second] of [
      ["Clockwise", "+;R\nR R", ";;;R\nR  R"],
      ["Bueue", "1824", "1182553"],
      ["Clue", "11011", "0110"],
      ["Clementine", "[k][e]e", "[][]k"],
      ["Underload", "(one)S", "(two)S"],
    ]) {
      await choose(page, title);
      for (const text of [first, second]) {
        await page.click(EDITOR);
        await paste(page, text);
        assert.equal(await shownText(page), text);
      }
      const flat = (text) => text.replace(/\s+/g, " ");
      assert.deepEqual((await listed(page)).slice(0, 2), [second, first].map(flat));
    }
    assert.equal((await listed(page)).length, 10);
  }));

test("the other reading of a paste is offered, and what was copied here is only inserted", () =>
  playWith({ language: "underload", text: "(a)S" }, async (page) => {
    await page.focus(EDITOR);
    await keys(page, "End");
    await paste(page, "(b)S");
    await press(page, "Insert at the cursor instead");
    assert.equal(await shownText(page), "(a)S(b)S");
    await paste(page, "(c)S");
    assert.equal(await shownText(page), "(a)S(b)S(c)S");
    await press(page, "Open it as a new program instead");
    assert.deepEqual(await listed(page), ["(c)S", "(a)S(b)S"]);

    await page.focus(EDITOR);
    await keys(page, "Shift+ArrowRight", "Shift+ArrowRight", "Shift+ArrowRight");
    await keys(page, "Control+c", "End", "Control+v");
    assert.equal(await shownText(page), "(c)S(c)");
    assert.equal(await page.textContent("#offer"), "");
    await keys(page, "Control+a");
    await paste(page, "(d)S");
    await press(page, "Replace that one instead");
    await awaitText(page, "#program-count", /^2$/);
    assert.deepEqual(await listed(page), ["(d)S", "(a)S(b)S"]);
  }));

test("messages name the page's controls, and show no backticks", async () => {
  const shown = async (page) => `${await page.innerText("main")}${await page.innerText("#notice")}`;
  const numeral = [{ kind: "numeral", text: "x" }];
  for (const [work, control] of [
    [{ language: "underload", text: "(a)x" }, /Lenient ticked.*Lenient skips it/s],
    [{ language: "underload", text: "[a]" }, /Make it Clementine/],
    [{ language: "clementine", text: "(e)" }, /Make it Underload/],
    [{ language: "underload", text: "~" }, /Push a quote or Push a numeral/],
    [{ language: "underload", text: "S", pushes: numeral }, /whole number/],
    [{ language: "underload", text: "S", pushes: [{ kind: "quote", text: ")" }] }, /unmatched/],
    [{ language: "clue", text: "110", cycle: "x", listsCycles: true }, /whole number/],
  ]) {
    await playWith(work, async (page) => {
      await settled(page, "check-status");
      for (const engine of ["Compiled", "Interpreter"]) {
        await choose(page, engine);
        await run(page);
        assert.match(await shown(page), control);
        assert.doesNotMatch(await shown(page), /--[a-z]|`/);
      }
    });
  }
  await playWith({ language: "underload", text: "((a)S:^):^)" }, async (page) => {
    await page.locator(".cm-lintRange-error").hover();
    assert.equal(await page.textContent(".cm-diagnostic"), "unmatched ): there is no ( before it");
    await keys(page, "Escape");
    await page.focus(EDITOR);
    await keys(page, "End", "Backspace");
    await page.getByRole("tab", { name: "Compile" }).click();
    const { bytes } = await saved(page, "Save replay page");
    assert.match(`${bytes}`, /The trace is cut off here, and the program runs on\."/);
  });
});

test("numbers may be typed as the page writes them", async () => {
  await playWith({ language: "clue", text: "110" }, async (page) => {
    for (const [typed, cycle] of [
      ["10^6", 1e6],
      ["1,000", 1000],
      ["2.5 × 10^3", 2500],
    ]) {
      await page.getByLabel("Run to cycle").fill(typed);
      await run(page);
      assert.match(await page.textContent("#output"), RegExp(`^running cycle=${cycle} `));
    }
    await page.getByLabel("Run to cycle").fill("1,5");
    assert.match(await run(page), /“Run to cycle” is not a whole number/);
    await page.getByRole("tab", { name: "Debug" }).click();
    await goToStep(page, "10^3");
    await stateAt(page, 1000);
  });
  const pushes = [{ kind: "numeral", text: "1,000" }];
  await playWith({ language: "underload", text: "(x)~(:S)~^^", pushes }, async (page) => {
    for (const engine of ["Compiled", "Interpreter"]) {
      await choose(page, engine);
      await run(page);
      assert.equal(await page.textContent("#output"), "x".repeat(1000));
    }
  });
});

test("the findings are for the quotes that are pushed now", () =>
  playWith({ language: "underload", text: ":^" }, async (page) => {
    await awaitText(page, "#findings", /must underflow/);
    await page.click("#push-quote");
    const quote = page.getByLabel("Quote 1", { exact: true });
    await quote.fill(":^");
    await awaitText(page, "#findings", /never halts/);
    await quote.fill("S");
    await awaitText(page, "#check-status", /^No problems/);
    await quote.fill("!!");
    await awaitText(page, "#findings", /must underflow/);
    await quote.fill("(");
    await awaitText(page, "#check-status", /^No problems/);
  }));
