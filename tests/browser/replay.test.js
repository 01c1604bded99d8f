import assert from "node:assert/strict";
import { test } from "node:test";
import { assertFits, esolc, example, PHONE, save, visit } from "./support.js";

async function replay(args, use, { code = 0, ...options } = {}) {
  esolc(["trace", ...args, "--html", "-o", "page.html"], code);
  assert.deepEqual(await visit("page.html", use, options), [], "a page asks for nothing");
}

const state = (page) => page.evaluate(() => replayState());
const step = async (page) => (await state(page)).step;

// The states that the page shows, as a button is pressed so many times.
function statesAfter(page, button, times) {
  const press = ([id, length]) =>
    Array.from({ length }, () => {
      document.getElementById(id).click();
      return replayState();
    });
  return page.evaluate(press, [button, times]);
}

const HOSTILE = "</script><script>alert(1)</script><img src=x onerror=alert(2)><!-- &lt; §data§";

const GROWING_TERM = esolc(["translate", "--lang=ul", "-e", "()(~a~:^):^", "--to=clementine"]);

const RUNS = {
  "Clockwise that halts": [[example("hello.cw")], /152\. The program halts/],
  "Clockwise that reads": [[example("parity.cw"), "--input", save("input", "hi!")], /halts/],
  "Clockwise that leaves its grid": [[save("off.cw", "+;é R\n")], /fault.*grid/, 1],
  "Bueue that prints": [[example("hi.bueue")], /400\. The trace is cut off/],
  "Bueue that flips bits": [[save("flips.bueue", "00 1221375\n4960833")], /here/],
  "Clue that grows": [[example("grow.cue")], /cut off/],
  "Clue that halts": [[save("halts.cue", "00011")], /halts/],
  "Underload that computes": [
    [example("gcd.ul"), "--push-numeral", "4", "--push-numeral", "2"],
    /here/,
  ],
  "Underload that prints": [[example("stairs.ul")], /cut off/],
  "Underload that faults": [[save("fault.ul", "(é€😀)::*S(\n)*a:^!!!")], /fault.*underflow/, 1],
  "Underload in raw bytes": [
    [save("raw.ul", Buffer.from("(\xe9\r\n):S", "latin1")), "--raw"],
    /halts/,
  ],
  "Underload that is empty": [[save("empty.ul", "")], /of 0\. The program halts/],
  "Clementine that halts": [[example("swap.clm")], /halts/],
  "Clementine that is stuck in part": [[save("stuck.clm", "[e]k[][[k]]k[]e")], /halts/],
  "Clementine that runs on": [[save("loop.clm", GROWING_TERM)], /cut off/],
};

for (const [name, [args, ending, code = 0]] of Object.entries(RUNS)) {
  test(`${name} matches the JSON trace both ways`, async () => {
    const bounded = [...args, "--steps", "400"];
    const lines = esolc(["trace", ...bounded, "--json"], code).trimEnd();
    const expected = lines.split("\n").map((line) => JSON.parse(line));
    const last = expected.length - 1;
    const compare = async (page) => {
      assert.deepEqual(
        [await state(page), ...(await statesAfter(page, "forward", last))],
        expected,
      );
      assert.match(await page.textContent("#status"), ending);
      assert.deepEqual(await statesAfter(page, "back", last), expected.slice(0, -1).reverse());
      await assertFits(page);
    };
    await replay(bounded, compare, { code, ...PHONE });
  });
}

for (const [name, [args, , code = 0]] of Object.entries(RUNS)) {
  test(`${name} has a page for its last states alone`, async () => {
    const late = [...args, "--steps", "300", "--last", "7"];
    const lines = esolc(["trace", ...late, "--json"], code).trimEnd();
    const expected = lines.split("\n").map((line) => JSON.parse(line));
    let output;
    const whole = async (page) => {
      await page.keyboard.press("End");
      output = await page.textContent("#output");
    };
    await replay([...args, "--steps", "300"], whole, { code });
    const compare = async (page) => {
      const later = await statesAfter(page, "forward", expected.length - 1);
      assert.equal(await page.textContent("#output"), output);
      await page.keyboard.press("Home");
      await page.keyboard.press("ArrowLeft");
      assert.deepEqual([await state(page), ...later], expected);
    };
    await replay(late, compare, { code });
  });
}

test("a page can start in a run whose state is vast, or whose quote is very deep", async () => {
  for (const from of [200_000, 20_000_000]) {
    await replay(
      ["--lang=ul", "-e", "(x)(~a~:^):^", `--from=${from}`, "--steps=3"],
      async (page) => {
        await page.keyboard.press("End");
        assert.equal(await page.textContent("#state dd"), `${from + 3}`);
        assert.match(await page.textContent("#picture"), /\({20}/);
      },
    );
  }
});

test("the keys, the slider and the buttons choose the step", () =>
  replay([example("hello.cw")], async (page) => {
    for (const [key, expected] of [
      ["ArrowRight", 1],
      ["Shift+ArrowRight", 101],
      ["ArrowLeft", 100],
      ["End", 152],
      ["Home", 0],
    ]) {
      await page.keyboard.press(key);
      assert.equal(await step(page), expected);
    }
    await page.getByRole("slider", { name: "Step" }).fill("70");
    assert.equal(await page.textContent("#output"), "Hello,");
    assert.equal(await page.textContent("#state dd"), "70");
    await page.getByRole("button", { name: "Play" }).click();
    await page.waitForFunction(() => replayState().step > 71);
    await page.getByRole("button", { name: "Pause" }).click();
    await page.getByRole("combobox", { name: "Speed" }).selectOption("1000");
    await page.getByRole("button", { name: "Play" }).click();
    await page.getByText("halts here").waitFor();
    assert.equal(await page.textContent("#output"), "Hello, world!\n");
  }));

test("a click on the source runs to that place", async () => {
  for (const [name, text, index, expected] of [
    ["a.cw", "+;R\nR R", 6, { line: 2, column: 3 }],
    ["a.ul", "(a)\n(S)^", 5, { line: 2, column: 2 }],
    ["a.clm", "[k][e]ek", 7, { step: 1 }],
    ["a.bueue", "01 824", 4, { term: 1, position: 3 }],
    ["a.cue", "110", 2, { cycle: 2, pointer: 4 }],
  ]) {
    await replay([save(name, text), "--steps", "20"], async (page) => {
      const character = page.locator("#source span").nth(index);
      await character.click();
      const shown = await state(page);
      assert.deepEqual(shown, { ...shown, ...expected });
      assert.equal(await character.getAttribute("class"), "here");
    });
  }
});

test("a Clementine rewrite is shown with its result", () =>
  replay([save("a.clm", "[][k][e]ek")], async (page) => {
    assert.deepEqual(await page.locator("#picture :is(.operand, mark)").allInnerTexts(), [
      "[k]",
      "[e]",
      "e",
    ]);
    assert.deepEqual(await page.locator("#picture pre").allInnerTexts(), [
      "[][k][e]ek",
      "[][[k]e][e[k]][ke]k",
    ]);
  }));

test("a program with no file is titled by its language", () =>
  replay(["--lang=ul", "-e", "(a)S"], async (page) => {
    assert.equal(await page.textContent("h1"), "Underload program");
    assert.equal(await page.title(), "Underload program, step by step");
  }));

test("Bueue's highest term is exact while it is short", async () => {
  for (const [number, caption] of [
    ["27", "Term 1 of 112. The highest is 9,232."],
    [`${2n ** 70n}`, "Term 1 of 71. The highest is about 1.1 × 10^21."],
  ]) {
    await replay(["--lang=bueue", "-e", number, "--steps=1"], async (page) => {
      assert.equal(await page.textContent("#picture .hint"), caption);
    });
  }
});

test("source text and names stay text", async () => {
  for (const [name, text] of [
    ["<img src=x>§style§.ul", `(${HOSTILE}):S`],
    ["a.cw", `;R${HOSTILE}\nRR`],
  ]) {
    await replay([save(name, text), "--steps", "3"], async (page) => {
      await page.keyboard.press("End");
      assert.equal(await page.textContent("h1"), name);
      assert.equal(await page.textContent("#source"), text);
      assert.equal(await page.locator("img, script").count(), 2);
    });
  }
});

test("at the last of 100,000 steps the page is still small", async () => {
  for (const args of [
    [example("echo.cw"), "--input", save("input", "hi!")],
    [example("ones.bueue")],
    [example("sierpinski.ul")],
    [save("deep.ul", "(x)(~(y)*a~:^):^")],
    [example("grow.cue")],
    [save("loop.clm", GROWING_TERM)],
  ]) {
    await replay([...args, "--steps", "100000"], async (page) => {
      await page.keyboard.press("End");
      assert.match(await page.textContent("#status"), /^Step 100,000 of 100,000/);
      await assertFits(page);
      assert.ok((await page.locator("body *").count()) < 5000);
      assert.ok((await page.innerText("main")).length < 30000);
    });
  }
});
