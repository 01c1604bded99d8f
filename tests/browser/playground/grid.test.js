// Editing a Clockwise grid.

import assert from "node:assert/strict";
import { test } from "node:test";
import { seeded } from "../support.js";
import {
  awaitText,
  boxes,
  choose,
  clickCell,
  device,
  EDITOR,
  keys,
  paste,
  play,
  playWith,
  press,
  program,
  settled,
  shownText,
} from "./user.js";

function cursor(page) {
  const place = ({ style }) =>
    ["--y", "--x"].map((axis) => 1 + Number(style.getPropertyValue(axis)));
  return page.locator(".cursor").evaluate(place);
}

const onGrid = (text, use) =>
  playWith({ language: "clockwise", text }, (page) => page.focus(EDITOR).then(() => use(page)));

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

test("typing can turn after a corner as well as before it", () =>
  onGrid("", async (page) => {
    await page.keyboard.type("+;R");
    await keys(page, "Alt+ArrowDown", ";", "R");
    await choose(page, "Left");
    await page.keyboard.type(";R");
    assert.equal(await shownText(page), "+;R\n  ;\nR;R");
  }));

test("text from an input method is typed over a grid too", () =>
  playWith({ language: "clockwise", text: "++++++\n------" }, async (page) => {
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

test("undo puts the cursor back, and never goes past a turn", () =>
  onGrid("", async (page) => {
    await page.keyboard.type("+;-;;");
    await keys(page, "Alt+ArrowDown", "R", ";", "x", "Control+z");
    assert.deepEqual(await cursor(page), [3, 6]);
    await keys(page, "Control+z", "Control+z");
    assert.deepEqual([await shownText(page), await cursor(page)], ["+;-;;", [1, 6]]);
  }));

test("Backspace erases what was typed last, in column 1 and after a turn too", () =>
  onGrid("abc", async (page) => {
    await keys(page, "Backspace");
    assert.equal(await shownText(page), "abc");
    await keys(page, "ArrowRight", "Alt+ArrowLeft", "+", "-", "Backspace");
    assert.equal(await shownText(page), " +c");
    await keys(page, "End", "Alt+ArrowRight", "S", "Alt+ArrowDown", "Backspace");
    assert.deepEqual([await shownText(page), await cursor(page)], [" +c", [1, 4]]);
  }));

test("nothing that is done to a selection shifts its row", () =>
  onGrid("abcdef\nghijkl", async (page) => {
    for (const [key, expected] of [
      ["x", "ax def"],
      ["b", "ab def"],
      ["Delete", "a  def"],
      ["Backspace", "a  def"],
      ["Control+x", "a  def"],
      ["Control+Backspace", "a  def"],
    ]) {
      await keys(page, "Control+Home", "ArrowRight", "Shift+ArrowRight", "Shift+ArrowRight", key);
      assert.equal(await shownText(page), `${expected}\nghijkl`, key);
      await keys(page, "Control+z");
    }
    await keys(page, "Control+Home", "ArrowRight", "Shift+ArrowRight", "Shift+ArrowRight");
    const keyboard = await page.context().newCDPSession(page);
    await keyboard.send("Input.imeSetComposition", {
      text: "´",
      selectionStart: 1,
      selectionEnd: 1,
    });
    await page.keyboard.insertText("é");
    await awaitText(page, EDITOR, /^aé defghijkl$/);
  }));

// Squared paper, a pencil, and a memory of how they were.
class Paper {
  cells = new Map();
  at = [1, 1];
  // The cells that were typed on since the pencil was last moved by hand.
  trail = [];
  way = "Right";
  past = [];
  future = [];

  beside(way, by = 1) {
    const step = { Right: [0, 1], Down: [1, 0], Left: [0, -1], Up: [-1, 0] }[way];
    return this.at.map((own, axis) => Math.max(1, own + by * step[axis]));
  }

  moveTo(at) {
    Object.assign(this, { at, trail: [] });
  }

  // Typing goes on from a corner that has just been typed.
  turn(way) {
    this.way = way;
    if (this.cells.get(`${this.trail.at(-1)}`) !== "R") return;
    this.at = this.trail.at(-1);
    this.at = this.beside(way);
  }

  copy() {
    return structuredClone({ cells: this.cells, at: this.at, trail: this.trail });
  }

  remember() {
    this.past.push(this.copy());
    this.future = [];
  }

  type(character) {
    this.remember();
    this.write(character);
  }

  write(character) {
    this.cells.set(`${this.at}`, character);
    this.trail.push(this.at);
    this.at = this.beside(this.way);
  }

  // Whether the text reaches a cell is no matter for paper, so only cells with ink are erased.
  get behind() {
    const behind = this.beside(this.way, -1);
    return this.trail.at(-1) ?? (`${behind}` === `${this.at}` ? undefined : behind);
  }

  backspace() {
    if (!this.behind) return;
    this.remember();
    this.at = this.behind;
    this.trail.pop();
    this.cells.delete(`${this.at}`);
  }

  swap(from, to) {
    if (from.length === 0) return;
    to.push(this.copy());
    Object.assign(this, from.pop());
  }
}

for (const seed of process.env.SEEDS?.split(" ").map(Number) ?? (device.pause ? [1] : [1, 2, 3])) {
  test(`a grid is squared paper, with seed ${seed}`, () =>
    onGrid("", async (page) => {
      const [random, paper, log] = [seeded(seed), new Paper(), []];
      const among = (choices) => choices[random(choices.length)];
      const ways = ["Right", "Down", "Left", "Up"];
      const hit = (...names) => log.push(...names) && keys(page, ...names);
      const isInked = (at) => paper.cells.has(`${at}`);
      const type = (character = among("RS;.abc")) =>
        hit(character).then(() => paper.type(character));
      const actions = [
        type,
        type,
        type,
        type,
        (way = among(ways)) => hit(`Alt+Arrow${way}`).then(() => paper.turn(way)),
        (way = among(ways)) => hit(`Arrow${way}`).then(() => paper.moveTo(paper.beside(way))),
        async (at = [1 + random(5), 1 + random(5)]) => {
          // Two quick clicks on one spot would select a word.
          if (log.at(-1)?.startsWith("click") || `${at}` === `${paper.at}`) return;
          log.push(`click ${at}`);
          await clickCell(page, ...at);
          paper.moveTo(at);
        },
        () =>
          (!paper.behind || isInked(paper.behind)) &&
          hit("Backspace").then(() => paper.backspace()),
        async () => {
          if (!isInked(paper.at)) return;
          await hit("Delete");
          paper.remember();
          paper.cells.delete(`${paper.at}`);
        },
        async (
          [key, from, to] = among([
            ["Control+z", "past", "future"],
            ["Control+Shift+Z", "future", "past"],
          ]),
        ) => {
          await hit(key);
          paper.swap(paper[from], paper[to]);
          // An undo may bring a selection back.
          if (await page.evaluate(() => getSelection().isCollapsed)) return;
          await hit("ArrowDown");
          paper.moveTo(paper.beside("Down"));
        },
        async (key = among(["x", "Delete", "Backspace"])) => {
          const [start, second] = [paper.at, paper.beside("Right")];
          if (!isInked(start) || !isInked(second)) return;
          await hit("Shift+ArrowRight", "Shift+ArrowRight", key);
          paper.moveTo([start[0], start[1] + 2]);
          paper.remember();
          for (const at of [start, second]) paper.cells.delete(`${at}`);
          paper.moveTo(start);
          if (key === "x") paper.write(key);
        },
      ];
      for (let turn = 0; turn < (device.pause ? 150 : 250); turn++) {
        await among(actions)();
        const rows = (await shownText(page)).split("\n");
        const inked = rows.flatMap((row, y) =>
          [...row].flatMap((character, x) =>
            character === " " ? [] : [[`${y + 1},${x + 1}`, character]],
          ),
        );
        assert.deepEqual(
          [new Map(inked), await cursor(page)],
          [paper.cells, paper.at],
          log.join(" "),
        );
      }
    }));
}
