// The user's programs: what is kept, what is not, and what is said when the browser cannot keep one.

import assert from "node:assert/strict";
import { test } from "node:test";
import {
  awaitText,
  choose,
  EDITOR,
  follow,
  fragmentOf,
  keys,
  listed,
  newTab,
  openFile,
  openListed,
  paste,
  play,
  playWith,
  press,
  program,
  reload,
  run,
  saved,
  shownText,
  workOf,
} from "./user.js";

async function write(page, text) {
  await press(page, "New");
  await page.keyboard.type(text);
}

const stored = (page) =>
  page
    .locator("#kept[aria-busy=false]")
    .getByText(/^Kept$/)
    .waitFor();

test("a program keeps its name, input, options and breakpoints until it is deleted", () =>
  play(async (page) => {
    await choose(page, "Underload");
    await write(page, "S(!)S");
    await keys(page, "Home", "F9");
    await press(page, "Push a quote");
    await page.keyboard.type("kept");
    await page.getByLabel("Lenient").check();
    await page.getByRole("textbox", { name: "Name" }).fill("<b>Mine</b>");
    const work = await workOf(page);
    assert.deepEqual([work.name, work.breakpoints.length], ["<b>Mine</b>", 1]);
    await reload(page);
    assert.deepEqual(await workOf(page), work);
    await page.selectOption("#examples", "Hello, world");
    await choose(page, "Clue");
    await reload(page);
    assert.equal(await page.textContent("#card-title"), "Clue");
    await press(page, "Programs");
    assert.match(await page.innerText("#programs"), /^<b>Mine<\/b> Underload, .*\d:\d\d/);
    await press(page, "Delete <b>Mine</b>");
    await press(page, "Restore <b>Mine</b>");
    await page.locator("#programs code").click();
    await stored(page);
    await reload(page);
    assert.deepEqual(await workOf(page), work);

    await press(page, "Programs");
    await press(page, "Delete <b>Mine</b>");
    await awaitText(page, "#program-count", /^0$/);
    await reload(page);
    assert.deepEqual(await listed(page), []);
  }));

test("a double click on Delete takes no second program away", () =>
  play(async (page) => {
    for (const text of ["+R", "-R"]) await write(page, text);
    await press(page, "Programs");
    await page.getByRole("button", { name: "Delete" }).first().dblclick({ delay: 100 });
    await page.locator("#kept[aria-busy=false]").waitFor({ state: "attached" });
    await reload(page);
    assert.ok((await listed(page)).includes("+R"));
  }));

test("no number of links, examples or edits pushes a program out", () =>
  play(async (page) => {
    await choose(page, "Underload");
    const own = Array.from({ length: 10 }, (_, index) => `(own ${index})S`);
    for (const text of own) await write(page, text);
    for (let index = 0; index < 9; index++) {
      await follow(page, { language: "underload", text: `(link ${index})S` });
      await page.selectOption("#examples", "A chant");
      await openListed(page, own[0]);
      await page.focus(EDITOR);
      await keys(page, "End", "a");
    }
    await reload(page);
    assert.deepEqual(await listed(page), [own[0] + "a".repeat(9), ...own.slice(1).reverse()]);
  }));

test("a link takes no input or breakpoints away, and an example no limits", () =>
  play(async (page) => {
    await page.selectOption("#examples", "Odd or even");
    await page.getByRole("textbox", { name: "Input" }).fill("mine");
    await page.focus(EDITOR);
    await keys(page, "F9");
    await page.getByText("Limits").click();
    await page.getByRole("combobox", { name: "Output" }).selectOption({ label: "1 MiB" });
    const work = await workOf(page);
    await page.selectOption("#examples", "Echo for ever");
    assert.deepEqual((await workOf(page)).limits, work.limits);
    const tab = await newTab(
      page.context(),
      fragmentOf({ language: "clockwise", text: work.text }),
    );
    assert.equal((await workOf(tab)).input, "");
    await follow(tab, { language: "clockwise", text: "+;R" });
    assert.equal((await listed(tab)).length, 1);
    await openListed(tab, /./);
    assert.deepEqual(await workOf(tab), work);
  }));

test("a program that is pasted over stays, and so does each program's undo", () =>
  play(async (page) => {
    await choose(page, "Underload");
    await write(page, "(old)S");
    await keys(page, "Control+a");
    await paste(page, "(new)S");
    await choose(page, "Clue");
    await choose(page, "Underload");
    assert.deepEqual(await listed(page), ["(new)S", "(old)S"]);
    await page.focus(EDITOR);
    await keys(page, "Control+z");
    await awaitText(page, "#program-count", /^1$/);
    assert.equal(await shownText(page), "(old)S");
    await keys(page, "Control+Shift+Z");
    assert.deepEqual(await listed(page), ["(new)S", "(old)S"]);
    await openListed(page, "(old)S");
    await page.focus(EDITOR);
    await keys(page, "Control+z");
    assert.notEqual(await shownText(page), "(old)S");
  }));

test("a file that is opened again is the same program", () =>
  play(async (page) => {
    for (const _ of [1, 2]) {
      await openFile(page, "a.ul", Buffer.from("(a)S"));
      await awaitText(page, EDITOR, /^\(a\)S$/);
      await choose(page, "Clue");
    }
    assert.deepEqual(await listed(page), ["(a)S"]);
  }));

test("the page asks to keep its storage once there is something in it", () =>
  play(
    async (page) => {
      assert.equal(await page.evaluate(() => asked), 0);
      await write(page, "+;R");
      assert.equal(await page.evaluate(() => asked), 1);
    },
    {
      prepare: (page) =>
        page.addInitScript("asked = 0; StorageManager.prototype.persist = async () => asked++"),
    },
  ));

test("a database that hangs from the start is not shown as an empty list", () =>
  play(
    async (page) => {
      await awaitText(page, "#notice", /has not given the page its stored programs/);
      await press(page, "Programs");
      assert.ok((await page.isHidden("#no-programs")) && (await page.isVisible("#late-programs")));
    },
    {
      prepare: (page) =>
        page.addInitScript("IDBOpenDBRequest.prototype.addEventListener = () => {}"),
    },
  ));

test("large files are kept, and so is what comes after them", () =>
  play(async (page) => {
    const large = (letter) => `(${`${letter.repeat(99)}\n`.repeat(30_000)})!`;
    for (const letter of "xy") {
      await openFile(page, `${letter}.ul`, Buffer.from(large(letter)));
      await awaitText(page, EDITOR, RegExp(letter));
    }
    await write(page, "(small)S");
    await stored(page);
    await reload(page);
    assert.deepEqual(
      (await listed(page)).map((text) => text.slice(0, 3)),
      ["(sm", "(yy", "(xx"],
    );
    await openListed(page, "(xx");
    assert.ok((await program(page)) === large("x"));
  }));

test("a failure to store is told, and lasts until the program is stored", () =>
  play(async (page) => {
    await page.evaluate(() => {
      const { put } = IDBObjectStore.prototype;
      globalThis.isFull = true;
      IDBObjectStore.prototype.put = function (value) {
        if (isFull) throw new DOMException("", "QuotaExceededError");
        return put.call(this, value);
      };
    });
    await write(page, "+;R");
    await awaitText(page, "#notice", /could not store “program” \(it has no more room\)/);
    assert.equal(await page.textContent("#kept"), "Not stored");
    await page.selectOption("#examples", "Odd or even");
    assert.ok(await page.isVisible("#notice"));
    await press(page, "Programs");
    assert.match(await page.innerText("#programs"), /Not stored/);
    await page.locator("#programs code").click();
    await page.evaluate(() => Object.assign(globalThis, { isFull: false }));
    await page.focus(EDITOR);
    await keys(page, "S");
    await stored(page);
    assert.ok(await page.isHidden("#notice"));
  }));

test("a database that does not answer is a failure too", () =>
  play(
    async (page) => {
      await write(page, "+;R");
      await awaitText(page, "#notice", /could not store “program” \(its database has not answered/);
    },
    {
      prepare: (page) => page.addInitScript("IDBTransaction.prototype.addEventListener = () => {}"),
    },
  ));

const withoutDatabase = (page) =>
  page.addInitScript(() => {
    IDBFactory.prototype.open = () => {
      throw new DOMException("It is forbidden.", "SecurityError");
    };
  });

test("without a database the page says so, and a small program still survives a reload", () =>
  play(
    async (page) => {
      await awaitText(page, "#notice", /does not let the page store programs/);
      await write(page, "+;R");
      await awaitText(page, "#kept", /Not stored/);
      await reload(page);
      assert.equal(await shownText(page), "+;R");
      await page.focus(EDITOR);
      await keys(page, "End", "S");
      await reload(page);
      assert.deepEqual(await listed(page), ["+;RS"]);
    },
    { prepare: withoutDatabase },
  ));

test("the page works in a browser that forbids every kind of storage", () => {
  const forbid = () => {
    const get = () => {
      throw new DOMException("The operation is insecure.", "SecurityError");
    };
    for (const name of ["indexedDB", "localStorage", "sessionStorage", "BroadcastChannel"]) {
      Object.defineProperty(window, name, { get });
    }
  };
  const use = async (page) => {
    assert.match(await run(page), /^Halted/);
    await write(page, "+;R");
    await awaitText(page, "#notice", /could not store/);
    assert.deepEqual(await listed(page), ["+;R"]);
  };
  return play(use, { prepare: (page) => page.addInitScript(forbid) });
});

test("the page asks before it is left with work that can be stored nowhere", () =>
  play(
    async (page) => {
      await write(page, "+;R");
      await page.evaluate(() => {
        Storage.prototype.setItem = () => {
          throw new DOMException("", "QuotaExceededError");
        };
      });
      const [question] = await Promise.all([
        page.waitForEvent("dialog"),
        page.close({ runBeforeUnload: true }),
      ]);
      assert.equal(question.type(), "beforeunload");
      await question.dismiss();
      assert.equal(await shownText(page), "+;R");
    },
    { prepare: withoutDatabase },
  ));

test("a name keeps its letters in a file's", () =>
  playWith({ language: "underload", name: "../a: b?" }, async (page) => {
    assert.equal((await saved(page, "Save")).name, "a- b-.ul");
    await openFile(page, "Grüße 世界.ul", Buffer.from("(a)S"));
    await awaitText(page, EDITOR, /\(a\)/);
    assert.equal((await saved(page, "Save")).name, "Grüße 世界.ul");
  }));

// These are as format 1 wrote them. Never change them.
const DRAFT_1 = {
  language: "underload",
  name: "old",
  text: "S(é)S",
  isLenient: true,
  input: "",
  pushes: [{ kind: "quote", text: "x" }],
  cycle: "1e30",
  listsCycles: false,
  limits: { steps: 1e8, output: 65536, memory: 16777216 },
  level: 1,
  target: "riscv64",
  breakpoints: [{ kind: "at", line: 1, column: 5 }, { kind: "output" }],
};
const FORMAT_1 = {
  localStorage: {
    "esolc.v1.language": '"clue"',
    "esolc.v1.underload": JSON.stringify({ ...DRAFT_1, text: "(of another tab)S" }),
    "esolc.v1.underload.replaced": JSON.stringify([
      { ...DRAFT_1, text: "(earlier)S" },
      { text: 5 },
    ]),
    "esolc.v1.clue": JSON.stringify({ ...DRAFT_1, language: "clue", text: "1101", pushes: [] }),
    "esolc.v1.clockwise": "{",
  },
  sessionStorage: {
    "esolc.v1.language": '"underload"',
    "esolc.v1.underload": JSON.stringify(DRAFT_1),
    "esolc.v1.underload.replaced": JSON.stringify([{ ...DRAFT_1, text: "(earlier)S" }]),
  },
};

test("the drafts and earlier programs of format 1 come along whole, and once", () =>
  play(async (page) => {
    await page.evaluate((areas) => {
      sessionStorage.clear();
      for (const [area, notes] of Object.entries(areas)) Object.assign(window[area], notes);
    }, FORMAT_1);
    await reload(page);
    const added = {
      gate: "nand",
      readsOnce: false,
      engine: "compiled",
      limits: { ...DRAFT_1.limits, seconds: 1 },
    };
    assert.deepEqual(await workOf(page), { ...DRAFT_1, ...added });
    await run(page);
    assert.equal(await page.textContent("#output"), "xé");
    const all = ["S(é)S", "(earlier)S", "1101", "(of another tab)S"];
    assert.deepEqual(await listed(page), all);
    await press(page, "Programs");
    await page.getByRole("button", { name: "Delete" }).last().click();
    await awaitText(page, "#program-count", /^3$/);
    await reload(page);
    assert.deepEqual(await listed(page), all.slice(0, 3));
    const damaged = await page.evaluate(() =>
      ["underload.replaced", "clockwise"].map((key) => localStorage[`esolc.v1.${key}`]),
    );
    assert.deepEqual(damaged, ['[{"text":5}]', "{"]);
  }));

// This is as format 2 writes it. It must open in every later release, so never change it.
const RECORD_2 = {
  id: "frozen",
  time: 1798000000000,
  writer: "a tab",
  work: { ...DRAFT_1, engine: "interpreter", limits: { ...DRAFT_1.limits, seconds: 60 } },
};

test("a program of format 2 opens whole, and a damaged one is passed over", () =>
  play(async (page) => {
    await page.evaluate(async (record) => {
      const done = (request) =>
        new Promise((resolve) => Object.assign(request, { onsuccess: resolve }));
      sessionStorage.clear();
      await done(indexedDB.deleteDatabase("esolc"));
      const opening = indexedDB.open("esolc", 2);
      opening.onupgradeneeded = () => {
        const store = opening.result.createObjectStore("programs", { keyPath: "id" });
        for (const own of [record, { ...record, id: "damaged", work: 5 }]) store.put(own);
      };
      await done(opening);
    }, RECORD_2);
    await reload(page);
    const whole = { ...RECORD_2.work, gate: "nand", readsOnce: false };
    assert.deepEqual([await workOf(page), await listed(page)], [whole, ["S(é)S"]]);
  }));
