// Listings and downloads, beside those of `esolc build` and `esolc trace`.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { NATIVE } from "../programs.js";
import { esolc, example, folder, save } from "../support.js";
import { awaitText, choose, openTab, play, playWith, saved, settled } from "./user.js";

const TARGETS = [
  "x86_64",
  "aarch64",
  "riscv64",
  "windows",
  "macos",
  "x86_64-apple-darwin",
  "wasm",
  "web",
];
const EXTENSIONS = { windows: ".exe", wasm: ".wasm", web: ".html" };

function compile(work, use) {
  return playWith(work, async (page) => {
    await openTab(page, "Compile");
    await use(page);
  });
}

function ofExample(file, language, more) {
  return { language, name: file.split(".")[0], text: readFileSync(example(file), "utf8"), ...more };
}

const built = (words) => esolc(["build", ...words, "-o-"], 0, { encoding: "buffer" });

// A web page also has the input that the playground had, which `esolc build` cannot be given.
const withoutFields = (bytes) => bytes.toString("latin1").replace(/"fields":.*?"module":/, "");

// Downloads the executable, and does what the page says will start it.
async function start(page) {
  await page.selectOption("#target", NATIVE);
  await saved(page, "Download executable");
  if (await page.isVisible("#save-input")) await saved(page, "Save its input");
  const line = await page.locator("#start-command").filter({ visible: true }).textContent();
  return { line, ...spawnSync("sh", ["-c", line], { cwd: folder, encoding: "utf8" }) };
}

const numerals = ["12", "18"].map((text) => ({ kind: "numeral", text }));

for (const [file, language, more, words, code] of [
  ["parity.cw", "clockwise", { input: "a" }, [], 0],
  ["ones.bueue", "bueue"],
  ["grow.cue", "clue", { cycle: "1e25" }, ["1e25", "--summary"], 0],
  ["swap.clm", "clementine", {}, [], 0],
  ["gcd.ul", "underload", { pushes: numerals }, ["--push-numeral=12", "--push-numeral=18"], 0],
]) {
  test(`${file} downloads as the executables that esolc builds`, () =>
    compile(ofExample(file, language, more), async (page) => {
      save(file, readFileSync(example(file)));
      for (const target of TARGETS) {
        await page.selectOption("#target", target);
        for (const level of ["-O0", "-O1", "-O2"]) {
          await choose(page, level);
          const { name, bytes } = await saved(page, "Download executable");
          const pattern = `^${file.split(".")[0]}-[0-9a-z]{7}${EXTENSIONS[target] ?? ""}$`;
          assert.match(name, RegExp(pattern));
          const pushes = target === "web" && more?.pushes ? words : [];
          const expected = built([file, level, "--target", target, ...pushes]);
          assert.ok(withoutFields(bytes) === withoutFields(expected), `${target} ${level}`);
        }
      }
      if (!words || !NATIVE) return;
      const { status, stdout } = await start(page);
      const printed = esolc(["run", file, ...words], code, { input: more.input });
      assert.deepEqual([status, stdout], [code, printed]);
    }));
}

test("a stranger's text stays text in the line that starts an executable", {
  skip: !NATIVE,
}, async () => {
  const attack = "'; touch broken; '\n$(touch broken)\\";
  await compile(
    ofExample("parity.cw", "clockwise", { name: "-;touch broken", input: attack }),
    async (page) => {
      const { line, stdout } = await start(page);
      assert.match(line, /^chmod \+x (touch-broken-\w+) && \.\/\1 < input-\w+\.txt$/);
      assert.equal(stdout, esolc(["run", example("parity.cw")], 0, { input: attack }));
      await page.selectOption("#target", "windows");
      await saved(page, "Download executable");
      await awaitText(
        page,
        "#start-command",
        /^cmd \/c "\.\\touch-broken-\w+\.exe < input-\w+\.txt"$/,
      );
      await page.selectOption("#target", "wasm");
      await saved(page, "Download executable");
      await awaitText(
        page,
        "#start-command",
        /^wasmtime \.\/touch-broken-\w+\.wasm < input-\w+\.txt$/,
      );
    },
  );
  const pushes = [attack, "-$(touch broken) `touch broken` *"].map((text) => ({
    kind: "quote",
    text,
  }));
  await compile({ language: "underload", text: "SS", pushes }, async (page) => {
    assert.equal((await start(page)).stdout, pushes[1].text + attack);
  });
  assert.ok(!existsSync(join(folder, "broken")));
});

const MAC = "Mozilla/5.0 (Macintosh; Intel Mac OS X 10_15_7) AppleWebKit/605.1.15 Safari/605.1.15";

test("a Mac gets an executable and the line that lifts its quarantine, and an iPad a page", async () => {
  const onMac = async (page) => {
    await openTab(page, "Compile");
    assert.equal(await page.inputValue("#target"), "macos");
    for (const target of ["macos", "x86_64-apple-darwin"]) {
      await page.selectOption("#target", target);
      const { name, bytes } = await saved(page, "Download executable");
      assert.equal(bytes.readUInt32LE(), 0xfeedfacf);
      const line = `^xattr -dr com.apple.quarantine ${name} && chmod \\+x ${name} && ./${name}$`;
      await awaitText(page, "#start-command", RegExp(line));
    }
  };
  await play(onMac, { userAgent: MAC });
  const onIpad = async (page) => assert.equal(await page.inputValue("#target"), "web");
  await play(onIpad, { userAgent: MAC, hasTouch: true });
});

test("the listings are those of the command line", () =>
  compile(ofExample("mirror.cw", "clockwise"), async (page) => {
    save("mirror.cw", readFileSync(example("mirror.cw")));
    for (const [title, emit, level, target] of [
      ["IR", "ir", "-O0", "x86_64"],
      ["Cranelift IR", "clif", "-O1", "windows"],
      ["Assembly", "asm", "-O1", "aarch64"],
      ["Assembly", "asm", "-O2", "riscv64"],
      ["Assembly", "asm", "-O1", "wasm"],
    ]) {
      await choose(page, title);
      await choose(page, level);
      await page.selectOption("#target", target);
      const expected = `${built(["mirror.cw", "--emit", emit, level, "--target", target])}`;
      assert.equal(`${(await saved(page, "Save listing")).bytes}`, expected);
      assert.equal(await page.textContent("#listing .cm-line"), expected.split("\n")[0]);
    }
  }));

test("pointing at the source marks its lines, and pointing at a line marks the source", () =>
  compile({ language: "underload", text: "(a)\n~*\nS", level: 0 }, async (page) => {
    for (const [title, target] of [
      ["Cranelift IR", "x86_64"],
      ["Assembly", "x86_64"],
      ["Assembly", "wasm"],
    ]) {
      await page.selectOption("#target", target);
      await choose(page, title);
      assert.match(await settled(page, "listing-status"), /^Point at the source/);
      await page.locator("#editor .is-io").hover();
      await awaitText(page, "#listing", /line 3, column 1/);
      assert.match(await page.textContent("#listing .mark-pointed"), /; line 3, column 1/);
      await page.getByText("; line 1, column 1").first().hover();
      assert.equal(await page.textContent("#editor .mark-pointed"), "(");
    }
    await choose(page, "IR");
    await awaitText(page, "#listing", /code from line/);
    await page.locator("#editor .is-quote").first().hover();
    await page.locator("#listing .mark-pointed").getByText("code from line 1, column 1").waitFor();
  }));

// For each command, the listing's lines that are marked while the mouse is on it.
async function marksByCommand(page) {
  await settled(page, "listing-status");
  return page.evaluate(async () => {
    const walker = document.createTreeWalker(
      document.querySelector("#editor .cm-content"),
      NodeFilter.SHOW_TEXT,
    );
    const points = [];
    while (walker.nextNode()) {
      const node = walker.currentNode;
      for (const { index, 0: command } of node.data.matchAll(/[R?!+\-S.;(~:*^]/g)) {
        const range = new Range();
        range.setStart(node, index);
        range.setEnd(node, index + 1);
        const { x, y, height } = range.getBoundingClientRect();
        points.push([command, { clientX: x + 5, clientY: y + height / 2, bubbles: true }]);
      }
    }
    return points.map(([command, point]) => {
      document.getElementById("editor").dispatchEvent(new MouseEvent("mousemove", point));
      const isMarked = document.querySelector("#editor .mark-pointed") !== null;
      const lines = [...document.querySelectorAll("#listing .mark-pointed")];
      return { command, isMarked, lines: lines.map((line) => line.textContent.trim()).join("\n") };
    });
  });
}

test("each command of the first example has its lines, in every listing at every level", () =>
  compile(ofExample("spiral.cw", "clockwise"), async (page) => {
    for (const level of ["-O2", "-O1", "-O0"]) {
      for (const title of ["IR", "Cranelift IR", "Assembly"]) {
        await choose(page, level);
        await choose(page, title);
        const marks = await marksByCommand(page);
        assert.ok(marks.length > 150);
        assert.deepEqual(
          marks.filter(({ isMarked }) => !isMarked),
          [],
          `${level} ${title}`,
        );
      }
    }
  }));

test("a command of Underload marks the code that runs it, and one that never runs marks none", () =>
  compile({ language: "underload", text: "(!!)(~S)^::*S", level: 1 }, async (page) => {
    const marks = await marksByCommand(page);
    assert.deepEqual(marks.map(({ command }) => command).join(""), "(!!(~S^::*S");
    assert.deepEqual([marks[2].isMarked, marks[2].lines], [false, ""]);
    for (const index of [4, 5, 10]) assert.match(marks[index].lines, /^print /m);
    assert.notEqual(marks[5].lines, marks[10].lines);
  }));

test("the replay page is that of the command line", () =>
  compile(ofExample("mirror.cw", "clockwise", { input: "hi" }), async (page) => {
    const words = [save("mirror.cw", readFileSync(example("mirror.cw"))), "--html", "-o-"];
    const { name, bytes } = await saved(page, "Save replay page");
    assert.match(name, /^mirror-\w+\.replay\.html$/);
    assert.ok(`${bytes}` === esolc(["trace", ...words], 0, { input: "hi" }));
  }));
