// Links: those of each version, those that are broken, and those from a stranger.

import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { test } from "node:test";
import {
  awaitText,
  EDITOR,
  fragmentOf,
  openTab,
  paste,
  play,
  playWith,
  press,
  program,
  reload,
  run,
  saved,
  settled,
  stateAt,
  workOf,
} from "./user.js";

// This link must open in every later release. Never make it again.
const VERSION_1 =
  "#v1.eJxVj8FOwzAQRP9lTiD5kpYkwhcOXHvrERXJJKtgdb0O9rpqFeWD-A5-DCUCWo47s7vzZgI7GYobCBZFekocXQ8DcWGRIi-D0llh8XT39Xm_f93DwOcdiSdRWE2FDLyMZdnxAoOx5HfKsC8Tjl56WHyUqHT9dMZs_jwpgZLjq7vFfDDoLh0vCBU9woB91vy8SPk3kn3wmmEnZKUxw0phNohFV5SmrreNQaAQ0wW2atq23VTNbMB0IoatDNSlgZbI5HN3ah5g8JbIHcfoRf8VcLpCCK13XeQSBLa-qaGUwtohBdjNjfEDNB_mbzTzdkk";
const ITS_WORK = {
  language: "underload",
  name: "old",
  text: "?(é)S^S",
  isLenient: true,
  input: "in",
  pushes: [
    { kind: "quote", text: "x" },
    { kind: "numeral", text: "3" },
  ],
  cycle: "1e9",
  listsCycles: true,
  limits: { steps: null, output: 65536, memory: 16777216 },
  level: 1,
  target: "riscv64",
  breakpoints: [{ kind: "at", line: 1, column: 5 }, { kind: "term", term: 2 }, { kind: "output" }],
};

test("a link of version 1 opens whole", () =>
  play(
    async (page) => {
      await awaitText(page, EDITOR, /é/);
      await run(page);
      assert.equal(await page.textContent("#output"), "éxxx");
      const added = {
        gate: "nand",
        readsOnce: false,
        engine: "compiled",
        limits: { ...ITS_WORK.limits, seconds: null },
      };
      assert.deepEqual(await workOf(page), { ...ITS_WORK, ...added });
    },
    { fragment: VERSION_1 },
  ));

test("a broken or oversized link gets a message, and costs no work", () =>
  play(async (page) => {
    await press(page, "New");
    await page.keyboard.type("mine");
    const clue = (more) => fragmentOf({ language: "clue", ...more });
    for (const [fragment, message] of [
      [VERSION_1.slice(0, -9), /broken: it was cut short/],
      ["#v1.%%%", /broken: it was cut short/],
      ["#top", /broken: it does not begin with a version/],
      ["#v2.abc", /of version 2/],
      [fragmentOf(null), /field “language”/],
      [fragmentOf({ language: "constructor" }), /field “language”/],
      [clue({ text: 5 }), /field “text”/],
      [clue({ limits: { steps: 1, output: 1e99, memory: 0 } }), /field “limits”/],
      [clue({ breakpoints: [{ kind: "at", line: -1, column: 1 }] }), /field “breakpoints”/],
      [clue({ text: "1".repeat(30 << 20) }), /more than a link may hold/],
      [`#v1.${"A".repeat(70_000)}`, /more than a link may hold/],
    ]) {
      await page.evaluate((own) => Object.assign(location, { hash: own }), fragment);
      await awaitText(page, "#notice", message);
      await press(page, "Close");
    }
    assert.equal(await program(page), "mine");
  }));

test("a link may have only some of the limits", () =>
  playWith({ language: "bueue", text: "13", limits: { output: 65536 } }, async (page) => {
    assert.equal(
      await page.textContent("#limits-summary"),
      "10\u00a0s, 64 KiB of output, 256 MiB of memory",
    );
  }));

test("no link ends in a character that Markdown drops, and an older one opens without it", async () => {
  const works = Array.from({ length: 2000 }, (_, index) => ({
    language: "underload",
    text: `(${index})S`,
  }));
  const cut = works.find((work) => fragmentOf(work).endsWith("_"));
  const use = async (page) => {
    assert.equal(await program(page), cut.text);
    const endings = await page.evaluate(async () => {
      const [name, share, dialog, link] = ["name", "share", "share-dialog", "share-link"].map(
        (id) => document.getElementById(id),
      );
      let found = "";
      for (let index = 0; index < 600; index++) {
        Object.assign(name, { value: `${index ** 5}` }).dispatchEvent(new Event("input"));
        share.click();
        while (!dialog.open) await new Promise((resolve) => scheduler.postTask(resolve));
        dialog.close();
        found += link.value.at(-1);
      }
      return found;
    });
    assert.match(endings, /^[a-z0-9]+$/i);
  };
  await play(use, { fragment: fragmentOf(cut).slice(0, -1) });
});

test("a link that is too long for a chat says so", () =>
  playWith({ language: "underload" }, async (page) => {
    await press(page, "Share");
    assert.doesNotMatch(await page.getByRole("dialog").innerText(), /too long/);
    await press(page, "Close");
    await paste(page, `(${randomBytes(2000).toString("base64")})`);
    await press(page, "Share");
    assert.match(
      await page.getByRole("dialog").innerText(),
      /[\d,]+ characters, which is too long for a message/,
    );
  }));

test("a reload keeps what was changed after a link was opened", () =>
  playWith({ language: "clue", text: "110" }, async (page) => {
    await page.focus(EDITOR);
    await page.keyboard.type("0");
    await reload(page);
    assert.equal(await program(page), "0110");
  }));

test("shared text is only ever text", async () => {
  const hostile = "</script></pre></svg><script>alert`1`</script><img src=x onerror=alert`2`>&lt;";
  const pushes = [{ kind: "quote", text: hostile }];
  for (const work of [
    { language: "underload", text: `(${hostile})SS`, pushes, name: hostile },
    {
      language: "clockwise",
      text: `${hostile};R\n${" ".repeat(hostile.length)}?R`,
      input: hostile,
    },
    { language: "clue", text: "110", cycle: hostile },
    { language: "bueue", text: hostile },
  ]) {
    await playWith(work, async (page) => {
      await settled(page, "check-status");
      await run(page);
      if (work.pushes) assert.equal(await page.textContent("#output"), hostile + hostile);
      await openTab(page, "Debug");
      await (work.language === "bueue" ? settled(page, "debug-status") : stateAt(page, 0));
      await openTab(page, "Compile");
      await page.locator("#listing-status:not([data-mood=busy])").waitFor({ state: "attached" });
      assert.match((await saved(page, "Save")).name, /^[^/<>]+\.\w+$/);
      assert.equal(await page.locator("script, [onerror], img[src=x]").count(), 1);
    });
  }
});
