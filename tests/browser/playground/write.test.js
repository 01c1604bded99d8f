// The editor, its findings, and the work that it keeps.

import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";
import { esolc, example } from "../support.js";
import {
  awaitText,
  choose,
  EDITOR,
  paste,
  play,
  playWith,
  press,
  program,
  run,
  saved,
  settled,
} from "./user.js";

const openFile = (page, name, buffer) =>
  page.setInputFiles("#file", { name, mimeType: "", buffer });

async function keys(page, ...names) {
  for (const name of names) await page.keyboard.press(name);
}

// Found and measured at one go, since the editor replaces its elements whenever it draws.
function boxes(page, selector) {
  const measure = (own) =>
    [...document.querySelectorAll(own)].map((element) => element.getBoundingClientRect().toJSON());
  return page.evaluate(measure, selector);
}

async function clickCell(page, line, column) {
  const [{ width }] = await boxes(page, ".cursor");
  await page.click(EDITOR, { position: { x: (column - 0.5) * width, y: (line - 0.5) * width } });
}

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
        `${message} (line ${line}, column ${column})${notes.join("")}`.replaceAll("`", ""),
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

test("a grid is typed over in any direction, and its routes follow", () =>
  play(async (page) => {
    const stretches = page.locator(".routes .route path:not(.exit)");
    await press(page, "New");
    await page.keyboard.type("+;;");
    await keys(page, "Alt+ArrowDown");
    await page.keyboard.type("R;");
    await page.locator(".routes .exit").waitFor();
    await choose(page, "Left");
    await page.keyboard.type("R;;R");
    assert.equal(await program(page), "+;;R\n   ;\nR;;R");
    await stretches.nth(3).waitFor({ state: "attached" });
    assert.deepEqual(
      [await stretches.count(), await page.locator(".routes .exit").count()],
      [4, 0],
    );

    await clickCell(page, 2, 6);
    await keys(page, "Alt+ArrowRight", "x", "ArrowUp", "Home", "ArrowRight", "-", "-", "Backspace");
    assert.equal(await program(page), "+- R\n   ; x\nR;;R");
    await paste(page, "ab\r\ncd");
    assert.equal(await program(page), "+-ab\n  cd x\nR;;R");
    await page.focus(EDITOR);
    await keys(page, "Control+z");
    await page.getByLabel("Overwrite").uncheck();
    await page.focus(EDITOR);
    await keys(page, "Control+Home", "S");
    assert.equal(await program(page), "S+- R\n   ; x\nR;;R");
  }));

// CodeMirror takes composed text by another way on Android.
for (const system of ["X11; Linux x86_64", "Linux; Android 14"]) {
  test(`text from an input method is typed over a grid too, on ${system}`, () =>
    playWith(
      { language: "clockwise", text: "++++++\n------" },
      async (page) => {
        const keyboard = await page.context().newCDPSession(page);
        const compose = async (...drafts) => {
          for (const text of drafts) {
            const caret = { selectionStart: text.length, selectionEnd: text.length };
            await keyboard.send("Input.imeSetComposition", { text, ...caret });
          }
          await page.keyboard.insertText(drafts.at(-1));
        };
        const shows = async (text) => {
          await awaitText(
            page,
            EDITOR,
            RegExp(`^${text.replaceAll("\n", "").replaceAll("+", "\\+")}$`),
          );
          assert.equal(await program(page), text);
        };

        await clickCell(page, 1, 2);
        await compose("R", "RS");
        await page.keyboard.insertText(";");
        await shows("+RS;++\n------");

        await choose(page, "Down");
        await clickCell(page, 1, 8);
        await compose("S", "SR", "SRS", "SR");
        await shows("+RS;++ S\n------ R");

        await clickCell(page, 2, 1);
        await compose("´", "é");
        await shows("+RS;++ S\né----- R");
        await page.focus(EDITOR);
        await keys(page, "Control+z");
        await shows("+RS;++ S\n------ R");
      },
      { userAgent: `Mozilla/5.0 (${system}) AppleWebKit/537.36 Chrome/140.0.0.0 Safari/537.36` },
    ));
}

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

test("every character of a grid is in its own cell", () =>
  playWith(
    { language: "clockwise", text: `${"+".repeat(70)}R\n\t😀漢\xa0é${" ".repeat(65)}R` },
    async (page) => {
      await settled(page, "check-status");
      const [{ x, width }] = await boxes(page, ".cursor");
      const turns = await boxes(page, "#editor .is-flow");
      assert.equal(turns.length, 2);
      for (const turn of turns) assert.equal(Math.floor((turn.x - x) / width), 70);
    },
  ));

test("the menu has every example, and the card types commands", () =>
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
    assert.deepEqual(seen.sort(), readdirSync(example("")).sort());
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

test("work survives a reload, another language, and being replaced", () =>
  play(async (page) => {
    await choose(page, "Underload");
    await press(page, "New");
    await page.keyboard.type("S(!)S");
    await press(page, "Push a quote");
    await page.keyboard.type("kept");
    await page.reload();
    await run(page);
    assert.equal(await page.textContent("#output"), "kept!");
    await choose(page, "Clue");
    await choose(page, "Underload");
    await page.selectOption("#examples", "Hello, world");
    await page.reload();
    await page.selectOption("#examples", "program: S(!)S");
    await run(page);
    assert.equal(await page.textContent("#output"), "kept!");
  }));

test("stored work that is damaged is passed over", () => {
  const prepare = (page) =>
    page.addInitScript(() => {
      Object.assign(localStorage, { "esolc.v1.language": "{", "esolc.v1.clockwise": '{"text":5}' });
    });
  return play(async (page) => assert.match(await run(page), /^Halted/), { prepare });
});
