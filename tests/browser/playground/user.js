// What a user does in the playground.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { deflateSync } from "node:zlib";
import { folder, visit } from "../support.js";
import { site } from "./server.js";

export const EDITOR = "#editor .cm-content";

// Opens the playground, and fails if it logs anything, or asks for anything outside its folder.
export async function play(use, { fragment = "", ...options } = {}) {
  const patiently = (page) => {
    page.setDefaultTimeout(120_000);
    return use(page);
  };
  const settings = { viewport: { width: 1280, height: 800 }, ...options };
  const requests = await visit(site + fragment, patiently, settings);
  const isOwn = (url) => url.startsWith(site) || url.startsWith("blob:");
  assert.ok(requests.every(isOwn), requests.join(" "));
}

// A link as the manual describes one, made without the page's own code.
export function fragmentOf(work) {
  return `#v1.${deflateSync(JSON.stringify(work)).toString("base64url")}`;
}

export function playWith(work, use, options = {}) {
  const afterOpening = async (page) => {
    const isOpen = (text) => sessionStorage["esolc.v1.language"] === JSON.stringify(text);
    await page.waitForFunction(isOpen, work.language);
    await use(page);
  };
  return play(afterOpening, { fragment: fragmentOf(work), ...options });
}

export function press(page, name) {
  return page.getByRole("button", { name, exact: true }).click();
}

export function choose(page, name) {
  return page.getByRole("radio", { name, exact: true }).check();
}

export function openTab(page, name) {
  return page.getByRole("tab", { name }).click();
}

// Waits until an element's text matches, and returns the match.
export async function awaitText(page, selector, pattern) {
  const matches = ([own, source]) => RegExp(source).exec(document.querySelector(own).textContent);
  const found = page.waitForFunction(matches, [selector, pattern.source]);
  const failure = async () => assert.fail(`${await page.textContent(selector)} is not ${pattern}`);
  return (await found.catch(failure)).jsonValue();
}

// Waits until a status line is no longer busy, and returns it.
export function settled(page, id) {
  return page.textContent(`#${id}:not([data-mood=busy]):not(:empty)`);
}

export async function run(page) {
  await press(page, "Run");
  return settled(page, "run-status");
}

// Presses a button, and returns the file that it saves, which is then in the tests' folder.
export async function saved(page, button) {
  // Chromium drops the eleventh download in a second.
  await page.waitForTimeout(150);
  const [file] = await Promise.all([page.waitForEvent("download"), press(page, button)]);
  const name = file.suggestedFilename();
  await file.saveAs(join(folder, name));
  return { name, bytes: readFileSync(join(folder, name)) };
}

export async function program(page) {
  return `${(await saved(page, "Save")).bytes}`;
}

export async function paste(page, text) {
  await page.focus(EDITOR);
  await page.locator(EDITOR).evaluate((editor, own) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", own);
    editor.dispatchEvent(new ClipboardEvent("paste", { clipboardData, cancelable: true }));
  }, text);
}

export async function link(page) {
  await press(page, "Share");
  const address = await page.getByRole("textbox", { name: "Link" }).inputValue();
  await press(page, "Close");
  return address;
}

// The debugger's fields, once it is at a step.
export async function stateAt(page, step) {
  await awaitText(page, "#state", RegExp(`^step${step}\\D`));
  const [names, values] = await Promise.all(
    ["dt", "dd"].map((tag) => page.locator(`#state ${tag}`).allTextContents()),
  );
  return Object.fromEntries(names.map((name, index) => [name, values[index]]));
}

export async function goToStep(page, step) {
  await page.getByRole("textbox", { name: "Go to step" }).fill(`${step}`);
  await page.keyboard.press("Enter");
}
