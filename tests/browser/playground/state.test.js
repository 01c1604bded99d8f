// The debugger and replay pages show the states of `trace --json`, however deep or long those are.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { assertAgrees } from "../states.js";
import { esolc, example, save, visit } from "../support.js";
import { goToStep, openTab, playWith, stateAt } from "./user.js";

const STEPS = 1500;
const clementine = (text) => esolc(["translate", "--lang=ul", "-e", text, "--to=clementine"]);
const counted = (length, part) => Array.from({ length }, (_, index) => part(index + 1)).join("");

for (const [name, language, text, input] of [
  ["nine quotes", "underload", counted(9, (index) => `(${index})`)],
  ["a deep stack", "underload", counted(900, (index) => `(${index})`) + "!".repeat(500)],
  [
    "long quotes of wide characters",
    "underload",
    `(x${"é".repeat(400)})(${"😀".repeat(300)}):S~:S(€)*:S`,
  ],
  ["a quote that grows", "underload", "(é)(~(€x)*a:S~:^):^"],
  ["long output in one step", "underload", `(start${"é".repeat(5000)}end!)S(a)S`],
  ["deep frames", "underload", "(:^é):^"],
  [
    "a deep term",
    "clementine",
    `${counted(700, (index) => `[${"ek"[index % 2].repeat(index % 5)}]`)}${"[]k".repeat(600)}`,
  ],
  ["a term that grows", "clementine", clementine("()(~a~:^):^")],
  ["a long term of digits", "bueue", "8501".repeat(60)],
  ["a long queue", "bueue", "11201914"],
  ["a long string", "clue", "110".repeat(70)],
  ["a grid", "clockwise", readFileSync(example("mirror.cw"), "utf8"), "hello"],
]) {
  test(`the state agrees with the trace, for ${name}`, async () => {
    const reading = input ? ["--input", save("input", input)] : [];
    const source = [save(`state.${language}`, text), ...reading, `--steps=${STEPS}`];
    const lines = esolc(["trace", ...source, "--json"])
      .trimEnd()
      .split("\n");
    const steps = [...lines.keys()].filter(
      (step) => step < 14 || step % 97 === 0 || step > lines.length - 8,
    );
    async function compare(page, goTo) {
      for (const step of steps) {
        await goTo(step);
        assertAgrees(await stateAt(page, step), JSON.parse(lines[step]));
        assert.doesNotMatch(await page.innerText("main"), /[\ufffdÃ]/);
      }
    }
    esolc(["trace", ...source, "--html", "-o", "page.html"]);
    await visit("page.html", (page) =>
      compare(page, (step) => page.getByRole("slider").fill(`${step}`)),
    );
    await playWith({ language, text, input }, async (page) => {
      await openTab(page, "Debug");
      await compare(page, (step) => goToStep(page, step));
    });
  });
}
