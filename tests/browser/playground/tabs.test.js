// Several tabs at once.

import assert from "node:assert/strict";
import { test } from "node:test";
import { seeded } from "../support.js";
import {
  awaitText,
  choose,
  EDITOR,
  follow,
  fragmentOf,
  keys,
  listed,
  newTab,
  play,
  press,
  reload,
  run,
  shownText,
} from "./user.js";

const QUIET_MS = 200;

async function retype(page, text) {
  await page.focus(EDITOR);
  await keys(page, "Control+a");
  await page.keyboard.type(text);
}

// Closes every tab, and returns what a new one lists.
async function afterClosing(context) {
  for (const page of context.pages()) await page.close();
  return (await listed(await newTab(context))).sort();
}

test("what two tabs type is all there after both are closed", () =>
  play(async (first) => {
    const [context, second] = [first.context(), await newTab(first.context())];
    for (const page of [first, second]) await choose(page, "Underload");
    await retype(first, "(one)S");
    await retype(second, "(two)S");
    assert.deepEqual(await afterClosing(context), ["(one)S", "(two)S"]);
  }));

test("choosing a language in an older tab, or reloading a link, overwrites nothing", () =>
  play(async (older) => {
    const context = older.context();
    await choose(older, "Underload");
    await choose(older, "Clue");
    const linked = await newTab(context, fragmentOf({ language: "underload", text: "(link)S" }));
    const page = await newTab(context);
    await choose(page, "Underload");
    await retype(page, "(mine)S");
    await choose(older, "Underload");
    await reload(linked);
    assert.equal(await shownText(linked), "(link)S");
    assert.deepEqual(await afterClosing(context), ["(mine)S"]);
  }));

const stored = (page) => page.locator("#kept[aria-busy=false]").waitFor();

// Every tab counts as visible in a headless browser, which therefore never sends this.
const comeBackTo = (page) =>
  page.evaluate(() => document.dispatchEvent(new Event("visibilitychange")));

async function twoTabs(first) {
  await choose(first, "Underload");
  await retype(first, "(both)S");
  await stored(first);
  return newTab(first.context());
}

test("a tab that comes back into view sees a change of which it was not told", () =>
  play(async (first) => {
    const second = await twoTabs(first);
    await first.evaluate(() => {
      BroadcastChannel.prototype.postMessage = () => {};
    });
    await first.keyboard.type("(1)S");
    await stored(first);
    assert.equal(await shownText(second), "(both)S");
    await comeBackTo(second);
    await awaitText(second, EDITOR, /^\(both\)S\(1\)S$/);
  }));

test("a tab with no change of its own follows the stored program, to its deletion", () =>
  play(async (first) => {
    const second = await twoTabs(first);
    await first.keyboard.type("(1)S");
    await awaitText(second, EDITOR, /^\(both\)S\(1\)S$/);
    await run(second);
    assert.equal(await second.textContent("#output"), "both1");
    await second.getByRole("textbox", { name: "Name" }).fill("renamed");
    await first.waitForFunction(() => document.getElementById("name").value === "renamed");
    await first.keyboard.type("!");
    await reload(first);
    await first.focus(EDITOR);
    await keys(first, "End", "a");
    await awaitText(second, EDITOR, /\(1\)S!a$/);
    assert.deepEqual(await listed(second), ["(both)S(1)S!a"]);
    await press(first, "Programs");
    await press(first, "Delete renamed");
    await awaitText(second, "#notice", /“renamed” has been deleted/);
    assert.ok(await first.isHidden("#notice"));
    assert.deepEqual(await afterClosing(first.context()), []);
  }));

test("two changes to one version make a copy, whose name says so", () =>
  play(async (first) => {
    // The second tab hears nothing of the first, as when both change in one moment.
    await first.context().addInitScript("BroadcastChannel.prototype.addEventListener = () => {}");
    const second = await twoTabs(first);
    await first.keyboard.type("(first)S");
    await stored(first);
    await second.focus(EDITOR);
    await second.keyboard.type("(second)S");
    await awaitText(second, "#notice", /kept as “sierpinski \(copy from another tab\)”/);
    assert.equal(await second.inputValue("#name"), "sierpinski (copy from another tab)");
    const both = ["(both)S(first)S", "(second)S(both)S"];
    for (const [index, page] of [first, second].entries()) {
      await reload(page);
      assert.equal(await shownText(page), both[index]);
    }
    assert.deepEqual(await afterClosing(first.context()), both);
  }));

test("a change that a closing tab left behind is no rival to those that followed it", () =>
  play(async (first) => {
    const second = await twoTabs(first);
    const [version] = await everythingStored(first);
    await second.focus(EDITOR);
    await keys(second, "End", "a");
    await stored(second);
    await first.evaluate(
      (own) => localStorage.setItem("esolc.v2.parting.x", JSON.stringify({ ...own, basis: 0 })),
      version,
    );
    assert.deepEqual(await afterClosing(first.context()), ["(both)Sa"]);
  }));

test("a program goes on as one through reloads, and in a tab that comes later", () =>
  play(async (page) => {
    const context = page.context();
    await choose(page, "Underload");
    await retype(page, "a");
    for (const letter of "bcd") {
      await reload(page);
      await page.focus(EDITOR);
      await keys(page, "End", letter);
    }
    await page.close();
    const later = await newTab(context);
    await later.focus(EDITOR);
    await keys(later, "End", "e");
    assert.deepEqual(await afterClosing(context), ["abcde"]);
  }));

function everythingStored(page) {
  return page.evaluate(async () => {
    const result = (request) =>
      new Promise((resolve) => request.addEventListener("success", () => resolve(request.result)));
    const database = await result(indexedDB.open("esolc"));
    const records = await result(database.transaction("programs").objectStore("programs").getAll());
    return records;
  });
}

for (const seed of process.env.SEEDS?.split(" ") ?? [1, 2]) {
  test(`nothing that three tabs type at random is missing or doubled, with seed ${seed}`, () =>
    play(async (first) => {
      const [context, random, typed] = [first.context(), seeded(Number(seed)), []];
      const racing = [];
      let lastTyped;
      const tabs = [first, await newTab(context), await newTab(context)];
      const linked = () => ({ language: "underload", text: `(link ${random(1000)})S` });
      async function type(page) {
        if ((await page.textContent("#card-title")) !== "Underload")
          await choose(page, "Underload");
        const token = `(${typed.length})`;
        typed.push(token);
        await page.focus(EDITOR);
        await keys(page, "Control+End");
        await page.keyboard.insertText(token);
        lastTyped = page;
      }
      // A person takes longer to change tabs than a change takes to get there.
      async function settle(next) {
        if (!lastTyped || lastTyped === next) return;
        if (!lastTyped.isClosed()) await stored(lastTyped);
        await comeBackTo(next);
        await next.waitForTimeout(QUIET_MS);
        await next.evaluate(() => indexedDB.databases());
      }
      async function typeAtOnce() {
        const before = typed.length;
        await Promise.all(tabs.map(type));
        for (const page of tabs) await stored(page);
        racing.push(...typed.slice(before));
        await tabs[0].waitForTimeout(QUIET_MS);
      }
      async function close(page, index) {
        await page.close();
        tabs[index] = await newTab(context, random(3) === 0 ? fragmentOf(linked()) : "");
      }
      const actions = [
        type,
        type,
        type,
        (page) => type(page).then(() => reload(page)),
        (page, index) => type(page).then(() => close(page, index)),
        typeAtOnce,
        reload,
        close,
        (page) => follow(page, linked()),
        (page) => page.selectOption("#examples", { index: 1 + random(2) }),
        (page) => choose(page, ["Underload", "Clue"][random(2)]),
        (page) => press(page, "New"),
        async (page) => {
          await press(page, "Programs");
          const programs = page.locator("#programs code");
          const count = await programs.count();
          await (count > 0
            ? programs.nth(random(Math.min(count, 3)))
            : page.locator("#programs-close")
          ).click();
        },
      ];
      for (let turn = 0; turn < 70; turn++) {
        const index = random(3);
        await settle(tabs[index]);
        await actions[random(actions.length)](tabs[index], index);
      }
      for (const page of tabs) await page.close();
      const records = await everythingStored(await newTab(context));
      const all = records.map(({ work }) => work.text).join();
      assert.ok(typed.length > 15);
      assert.deepEqual(
        typed.filter((token) => !all.includes(token)),
        [],
      );
      // Each copy must be where a change that raced another ended up, and nothing else is twice there.
      const has = ({ work }, token) => work.text.includes(token);
      const copies = records.filter(({ work }) => work.name.includes("(copy"));
      const originals = records.filter((own) => !copies.includes(own));
      const isOnlyIn = (own, token) =>
        has(own, token) && !originals.some((other) => has(other, token));
      assert.ok(copies.length <= (racing.length * 2) / 3);
      assert.deepEqual(
        copies.filter((own) => !racing.some((token) => isOnlyIn(own, token))),
        [],
      );
      assert.deepEqual(
        typed.filter((token) => originals.filter((own) => has(own, token)).length > 1),
        [],
      );
    }));
}
