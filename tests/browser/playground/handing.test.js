// What leaves the page: web pages, their names, and links.

import assert from "node:assert/strict";
import { test } from "node:test";
import { visit } from "../support.js";
import { site } from "./server.js";
import {
  awaitText,
  choose,
  EDITOR,
  follow,
  link,
  openTab,
  play,
  playWith,
  press,
  run,
  saved,
  shownText,
} from "./user.js";

const IPHONE = "Mozilla/5.0 (iPhone; CPU iPhone OS 18_0 like Mac OS X) Version/18.0 Safari/604.1";

test("a web page of any example starts with its input, and prints what the playground does", () =>
  play(async (page) => {
    const names = [];
    for (const [title, example] of [
      ["Clockwise", "Odd or even"],
      ["Clockwise", "Make capitals"],
      ["Underload", "Greatest common divisor"],
      ["Clue", { index: 1 }],
      ["Clue", { index: 2 }],
    ]) {
      await choose(page, title);
      await page.selectOption("#examples", example);
      await run(page);
      const output = await page.textContent("#output");
      await openTab(page, "Compile");
      await page.selectOption("#target", "web");
      names.push((await saved(page, "Download executable")).name);
      await awaitText(page, "#download-status", RegExp(`^Saved ${names.at(-1)},`));
      await visit(names.at(-1), async (own) => {
        await press(own, "Run");
        await own.getByText(/^Finished/).waitFor();
        assert.equal(await own.textContent("#output"), output);
      });
    }
    await page.getByLabel("Run to cycle").fill("9");
    for (const button of ["Download executable", "Save replay page"])
      names.push((await saved(page, button)).name);
    assert.equal(new Set(names).size, names.length);
  }));

test("a link has no target unless its sender chose one, and that does not go on to other programs", () =>
  play(async (page) => {
    const usual = await link(page);
    await openTab(page, "Compile");
    await page.selectOption("#target", "riscv64");
    for (const [address, expected] of [
      [usual, "web"],
      [await link(page), "riscv64"],
    ]) {
      const use = async (phone) => {
        await phone.locator(EDITOR).waitFor();
        assert.equal(await phone.inputValue("#target"), expected);
        await press(phone, "New");
        assert.equal(await phone.inputValue("#target"), "web");
      };
      await visit(address, use, { userAgent: IPHONE });
    }
  }));

test("Back and Forward bring back the program of each address", () =>
  play(async (page) => {
    await choose(page, "Underload");
    await press(page, "New");
    await page.keyboard.type("(mine)S");
    await follow(page, { language: "underload", text: "(link)S" });
    for (const text of ["(link)S", "a(link)S"]) {
      await page.goBack();
      await awaitText(page, EDITOR, /^\(mine\)S$/);
      assert.equal(page.url(), site);
      await page.goForward();
      await awaitText(page, EDITOR, /link/);
      assert.equal(await shownText(page), text);
      await page.focus(EDITOR);
      await page.keyboard.type("a");
    }
  }));

test("the line that starts a download quotes a leading equals sign", () =>
  playWith(
    { language: "clockwise", text: ".R\nRR", input: "=ls", target: "x86_64" },
    async (page) => {
      await openTab(page, "Compile");
      await saved(page, "Download executable");
      await awaitText(page, "#start-command", /printf %s '=ls' \|/);
    },
  ));
