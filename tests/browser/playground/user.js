// What a user does in the playground.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { deflateSync, inflateSync } from "node:zlib";
import { folder, visit } from "../support.js";
import { site } from "./server.js";

export const EDITOR = "#editor .cm-content";

export const ANDROID =
  "Mozilla/5.0 (Linux; Android 14) AppleWebKit/537.36 Chrome/140.0.0.0 Mobile Safari/537.36";
// What every test of this process runs on, and the milliseconds after each key.
export const device = { userAgent: undefined, pause: 0 };

function slowDown(page) {
  const { keyboard } = page;
  for (const name of ["press", "insertText"]) {
    const own = keyboard[name].bind(keyboard);
    keyboard[name] = (text) => own(text).then(() => page.waitForTimeout(device.pause));
  }
  const type = keyboard.type.bind(keyboard);
  keyboard.type = (text) => type(text, { delay: device.pause });
}

// Opens the playground, and fails if it logs anything, or asks for anything outside its folder.
export async function play(use, { fragment = "", ...options } = {}) {
  const patiently = async (page) => {
    page.context().setDefaultTimeout(Number(process.env.PATIENCE_MS ?? 120_000));
    await page.locator(EDITOR).waitFor();
    if (device.pause > 0) slowDown(page);
    return use(page);
  };
  const settings = {
    viewport: { width: 1280, height: 800 },
    userAgent: device.userAgent,
    ...options,
  };
  const requests = await visit(site + fragment, patiently, settings);
  const isOwn = (url) => url.startsWith(site) || url.startsWith("blob:");
  assert.ok(requests.every(isOwn), requests.join(" "));
}

// A link as the manual describes one, made without the page's own code.
export function fragmentOf(work) {
  return `#v1.${deflateSync(JSON.stringify(work)).toString("base64url")}`;
}

export function playWith(work, use, options = {}) {
  return play(use, { fragment: fragmentOf(work), ...options });
}

export async function newTab(context, fragment = "") {
  const page = await context.newPage();
  await page.goto(site + fragment);
  await page.locator(EDITOR).waitFor();
  return page;
}

export async function reload(page) {
  await page.reload();
  await page.locator(EDITOR).waitFor();
}

// Opens a link in a tab that is open, and waits until its text is shown.
export async function follow(page, work) {
  await page.evaluate((hash) => Object.assign(location, { hash }), fragmentOf(work));
  await page.locator("#kept").getByText("Unchanged").waitFor();
  await page.locator(EDITOR).getByText(work.text).waitFor();
}

export async function keys(page, ...names) {
  for (const name of names) await page.keyboard.press(name);
}

export function openFile(page, name, buffer) {
  return page.setInputFiles("#file", { name, mimeType: "", buffer });
}

// Found and measured at one go, since the editor replaces its elements whenever it draws.
export function boxes(page, selector) {
  const measure = (own) =>
    [...document.querySelectorAll(own)].map((element) => element.getBoundingClientRect().toJSON());
  return page.evaluate(measure, selector);
}

export async function clickCell(page, line, column) {
  const [{ width }] = await boxes(page, ".cursor");
  await page.click(EDITOR, { position: { x: (column - 0.5) * width, y: (line - 0.5) * width } });
}

// The editor's text, which must be short enough to be drawn whole.
export async function shownText(page) {
  return (await page.locator("#editor .cm-line").allTextContents()).join("\n");
}

// The start of the text of each of the user's programs, latest first.
export async function listed(page) {
  await press(page, "Programs");
  const previews = await page.locator("#programs code").allTextContents();
  await page.click("#programs-close");
  return previews;
}

export async function openListed(page, text) {
  await press(page, "Programs");
  await page.locator("#programs code").getByText(text).first().click();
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
  await page.click("#share-close");
  return address;
}

// The open work, read from its link without the page's own code.
export async function workOf(page) {
  const [, body] = new URL(await link(page)).hash.split(".");
  return JSON.parse(inflateSync(Buffer.from(body, "base64url")));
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
