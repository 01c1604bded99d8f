// Listings and downloads, beside those of `esolc build` and `esolc trace`.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { esolc, example, folder, save } from "../support.js";
import { awaitText, choose, openTab, playWith, saved, settled } from "./user.js";

const TARGETS = ["x86_64", "aarch64", "riscv64", "windows", "wasm", "web"];
const EXTENSIONS = { windows: ".exe", wasm: ".wasm", web: ".html" };
const NATIVE = { "linux x64": "x86_64", "linux arm64": "aarch64" }[
  `${process.platform} ${process.arch}`
];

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

// Downloads the executable, and does what the page says will start it.
async function start(page) {
  await page.selectOption("#target", NATIVE);
  await saved(page, "Download executable");
  if (await page.isVisible("#save-input")) await saved(page, "Save input.txt");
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
          assert.equal(name, file.replace(/\..*/, EXTENSIONS[target] ?? ""));
          assert.ok(bytes.equals(built([file, level, "--target", target])), `${target} ${level}`);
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
      assert.equal(line, "chmod +x touch-broken && ./touch-broken < input.txt");
      assert.equal(stdout, esolc(["run", example("parity.cw")], 0, { input: attack }));
      await page.selectOption("#target", "windows");
      await saved(page, "Download executable");
      await awaitText(page, "#start-command", /^cmd \/c "\.\\touch-broken\.exe < input\.txt"$/);
      await page.selectOption("#target", "wasm");
      await saved(page, "Download executable");
      await awaitText(page, "#start-command", /^wasmtime \.\/touch-broken\.wasm < input\.txt$/);
    },
  );
  const pushes = [attack, "-$(touch broken) `touch broken` *"].map((text) => ({
    kind: "quote",
    text,
  }));
  await compile({ language: "underload", text: "SS", pushes }, async (page) => {
    assert.equal((await start(page)).stdout, `${pushes[1].text}QUOTE`);
  });
  assert.ok(!existsSync(join(folder, "broken")));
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
      await page.locator("#listing-status:not([data-mood=busy])").waitFor({ state: "attached" });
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
      assert.match(await page.textContent("#listing .mark-pointed"), /; line 3, column 1$/);
      await page.getByText("; line 1, column 1").first().hover();
      assert.equal(await page.textContent("#editor .mark-pointed"), "(");
    }
    await choose(page, "IR");
    await awaitText(page, "#listing", /code from line/);
    await page.locator("#editor .is-quote").first().hover();
    await page.locator("#listing .mark-pointed").getByText("code from line 1, column 1").waitFor();
  }));

test("the replay page is that of the command line", () =>
  compile(ofExample("mirror.cw", "clockwise", { input: "hi" }), async (page) => {
    const words = [save("mirror.cw", readFileSync(example("mirror.cw"))), "--html", "-o-"];
    const { name, bytes } = await saved(page, "Save replay page");
    assert.equal(name, "mirror.html");
    assert.ok(`${bytes}` === esolc(["trace", ...words], 0, { input: "hi" }));
  }));
