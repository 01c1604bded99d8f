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
  shownText,
} from "./user.js";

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
    for (const [page, text] of [
      [first, "(one)S"],
      [second, "(two)S"],
    ]) {
      await choose(page, "Underload");
      await retype(page, text);
    }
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

const withoutLocks = (page) => page.context().addInitScript(() => delete Navigator.prototype.locks);

for (const [name, prepare] of Object.entries({
  "with locks": undefined,
  "without locks": withoutLocks,
})) {
  test(`a program that two tabs change becomes two, ${name}`, () =>
    play(
      async (first) => {
        await choose(first, "Underload");
        await retype(first, "(both)S");
        await first.locator("#kept[aria-busy=false]").waitFor();
        const second = await newTab(first.context());
        await first.keyboard.type("(first)S");
        await second.focus(EDITOR);
        await second.keyboard.type("(second)S");
        await awaitText(second, "#notice", /Another tab has this program too/);
        for (const [page, text] of [
          [first, "(both)S(first)S"],
          [second, "(second)S(both)S"],
        ]) {
          await reload(page);
          assert.equal(await shownText(page), text);
        }
        assert.deepEqual(await afterClosing(first.context()), [
          "(both)S(first)S",
          "(second)S(both)S",
        ]);
      },
      { prepare },
    ));
}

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
    return records.map(({ work }) => work.text).join();
  });
}

for (const seed of process.env.SEEDS?.split(" ") ?? [1, 2]) {
  test(`nothing that three tabs type at random is missing, with seed ${seed}`, () =>
    play(async (first) => {
      const [context, random, typed] = [first.context(), seeded(Number(seed)), []];
      const tabs = [first, await newTab(context), await newTab(context)];
      const linked = () => ({ language: "underload", text: `(link ${random(1000)})S` });
      async function type(page) {
        if ((await page.textContent("#card-title")) !== "Underload")
          await choose(page, "Underload");
        const token = `(${typed.length})`;
        typed.push(token);
        await page.focus(EDITOR);
        await keys(page, "Control+End");
        await page.keyboard.type(token);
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
        () => Promise.all(tabs.map(type)),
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
        await actions[random(actions.length)](tabs[index], index);
      }
      for (const page of tabs) await page.close();
      const all = await everythingStored(await newTab(context));
      assert.ok(typed.length > 15);
      assert.deepEqual(
        typed.filter((token) => !all.includes(token)),
        [],
      );
    }));
}
