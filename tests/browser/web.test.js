// The page of `--target web`: from a file, in a frame, and in a bundle's gallery.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import axe from "axe-core";
import { assertFits, esolc, example, folder, PHONE, save, visit } from "./support.js";

function build(source, name) {
  esolc(["build", source, "--target=web", "-o", name]);
  return name;
}

// Fails if the page asks for anything but its own worker.
async function open(name, use, options) {
  const requests = await visit(name, use, { offline: true, ...options });
  assert.deepEqual(
    requests.filter((url) => !url.startsWith("blob:")),
    [],
  );
}

const press = (page, name) => page.getByRole("button", { name, exact: true }).click();

async function run(page) {
  await press(page, "Run");
  const status = await page.locator("#status:not([data-mood=busy])").textContent();
  return [status, await page.locator("#output").textContent()];
}

test("a page runs on each input that is typed, and keeps it through a reload", () =>
  open(
    build(example("parity.cw"), "parity.html"),
    async (page) => {
      const source = readFileSync(example("parity.cw"), "utf8");
      assert.equal(await page.textContent("#source"), source);
      assert.match(
        (await run(page))[0],
        /^Failed: “\.” has no input to read at line .*; type some/,
      );
      for (const input of ["a", "b"]) {
        await page.getByLabel("Input").fill(input);
        assert.ok(await page.isVisible("#outdated"));
        const [status, output] = await run(page);
        assert.match(status, /^Finished after/);
        assert.equal(output, esolc(["run", example("parity.cw")], 0, { input }));
        assert.ok(!(await page.isVisible("#outdated")) && !(await page.isVisible("#errors")));
      }
      await page.evaluate(axe.source);
      const { violations } = await page.evaluate(() => axe.run({ preload: false }));
      assert.deepEqual(violations, []);
      await assertFits(page);
      await page.reload();
      assert.equal(await page.getByLabel("Input").inputValue(), "b");
    },
    PHONE,
  ));

test("a page can read its input once, and does so again after a reload", () =>
  open(build(example("capitals.cw"), "capitals.html"), async (page) => {
    await page.getByLabel("Input").fill("hi");
    await page.getByLabel("Halt at its end").check();
    for (const _ of [1, 2]) {
      const [status, output] = await run(page);
      assert.deepEqual([status.split(" ")[0], output], ["Finished", "HI"]);
      await page.reload();
    }
  }));

test("a page pushes quotes and numerals, and a source and its name stay text", () => {
  const text = "\n(</script></pre><b>§data§)S^S";
  return open(build(save("<b>&.ul", text), "pushes.html"), async (page) => {
    for (const [kind, value] of [
      ["quote", "dropped"],
      ["quote", "--é "],
      ["numeral", "2"],
    ]) {
      await press(page, `Push a ${kind}`);
      await page.keyboard.type(value);
    }
    await press(page, "Remove Quote 1");
    assert.equal((await run(page))[1], "</script></pre><b>§data§--é --é ");
    assert.deepEqual([await page.textContent("#source"), await page.title()], [text, "<b>&.ul"]);
    assert.equal(await page.locator("b").count(), 0);
    await page.getByRole("textbox", { name: "Numeral 2" }).fill("two");
    assert.match((await run(page))[0], /^Failed: “Numeral 2” is not a whole number/);
  });
});

test("a Clue page lists its strings, or gives its state at a far cycle", () =>
  open(build(example("grow.cue"), "grow.html"), async (page) => {
    assert.equal((await run(page))[1], esolc(["run", example("grow.cue"), "100"]));
    await page.getByLabel("Print every string").uncheck();
    await page.getByLabel("Run to cycle").fill("1e30");
    assert.equal((await run(page))[1], esolc(["run", example("grow.cue"), "1e30", "--summary"]));
  }));

test("output comes while a page runs on, and Stop and a second Run end it", () => {
  const silence = `(early)S(:)(:!)${":*".repeat(90)}^`;
  return open(build(save("silence.ul", silence), "silence.html"), async (page) => {
    for (const _ of [1, 2]) {
      await press(page, "Run");
      await page.locator("#output", { hasText: "early" }).waitFor();
    }
    assert.equal(await page.textContent("#status"), "Running…");
    await press(page, "Stop");
    await page.getByText("Stopped. It printed 5 bytes.").waitFor();
    assert.equal(await page.textContent("#output"), "early");
  });
});

test("a flood ends at a limit that is named, and all of it can be saved", () =>
  open(build(example("stairs.ul"), "stairs.html"), async (page) => {
    assert.match((await run(page))[0], /^Still printing .* stopped at 16 MiB\.$/);
    assert.ok(await page.isHidden("#errors"));
    const [file] = await Promise.all([page.waitForEvent("download"), press(page, "Save output")]);
    const printed = esolc(["run", example("stairs.ul"), "--max-output=16M"], 124);
    assert.ok(readFileSync(await file.path(), "utf8") === printed);
  }));

test("a page says why a run failed in its own words, and shows a stack apart", async () => {
  for (const [words, push, status, aside] of [
    [
      ["-e(a)Sx"],
      "",
      /^Failed: the character at line 1, column 5 is no command\. It printed 1 byte/,
      "",
    ],
    [["-e^"], "x", /^Failed: the character in a pushed quote is no command/, ""],
    [["-e^"], "(", /^Failed: “\(” has an unmatched bracket\. It/, ""],
    [["-e(::^):^"], "", /^Ran out of memory/, ""],
    [["-e(@time 0 0\nerror: a)", "--show-stack"], "", /^Finished/, "()(@time 0 0\nerror: a)\n"],
  ]) {
    esolc(["build", "--lang=ul", ...words, "--target=web", "-o", "why.html"]);
    await open("why.html", async (page) => {
      await press(page, "Push a quote");
      await page.keyboard.type(push);
      assert.match((await run(page))[0], status);
      assert.equal(await page.textContent("#errors"), aside);
    });
  }
});

test("a page runs in a frame that is in a sandbox", () => {
  const frame = `<iframe sandbox="allow-scripts" src="${build(example("hello.cw"), "hello.html")}">`;
  return visit(save("blog.html", `<link rel="icon" href="data:,">${frame}`), async (page) => {
    assert.equal((await run(page.frameLocator("iframe")))[1], "Hello, world!\n");
  });
});

test("a page says so if the browser cannot run its module", () => {
  const prepare = (page) => page.addInitScript("WebAssembly.validate = () => false");
  const use = async (page) => assert.match((await run(page))[0], /lacks tail calls or SIMD/);
  return open(build(example("hello.cw"), "old.html"), use, { prepare });
});

for (const [policy, advice] of [
  ["worker-src 'none'", /content security policy must allow “worker-src blob:”/],
  ["require-trusted-types-for 'script'", /did not let a worker run/],
  ["script-src 'unsafe-inline' blob:", /could not run the module: .*Content Security/],
]) {
  test(`under the policy ${policy}, a page says what is wrong each time`, async () => {
    const body = readFileSync(`${folder}/${build(example("hello.cw"), "strict.html")}`);
    const headers = { "content-type": "text/html", "content-security-policy": policy };
    const prepare = (page) =>
      page.route("http://localhost/", (route) => route.fulfill({ body, headers }));
    const use = async (page) => {
      // The browser logs each refusal, which is no fault of the page.
      await page.context().removeAllListeners("console");
      for (const _ of [1, 2]) {
        assert.match((await run(page))[0], advice);
      }
    };
    await visit("http://localhost/", use, { prepare });
  });
}

test("each demo of a gallery runs in its card, on the visitor's input", () => {
  const demos = ["parity.cw", "gcd.ul"].map(example);
  esolc(["package", ...demos, "--target=web", "--target=wasm", "-o", "web.zip"]);
  execFileSync("unzip", ["-q", "web.zip"], { cwd: folder });
  const use = async (page) => {
    const card = (name) => page.frameLocator(`iframe[title='Run ${name}']`);
    await page.locator("iframe").first().scrollIntoViewIfNeeded();
    const pushes = ["--push-numeral=84", "--push-numeral=36"];
    assert.equal((await run(card("gcd-underload")))[1], esolc(["run", demos[1], ...pushes]));
    await page.locator("iframe").last().scrollIntoViewIfNeeded();
    await card("parity-clockwise").getByLabel("Input").fill("b");
    const printed = esolc(["run", demos[0]], 0, { input: "b" });
    assert.equal((await run(card("parity-clockwise")))[1], printed);
    await page.getByText("wasmtime ./bin/wasm/parity-clockwise.wasm < inputs/").waitFor();
    await assertFits(page);
  };
  return visit("esolc-demos/index.html", use, PHONE);
});

test("after a slow layout the output box rests, and the end of the run is still shown", () => {
  // Each layout seems to take an hour.
  const slowLayout = () => {
    const [now, { get }] = [
      performance.now.bind(performance),
      Object.getOwnPropertyDescriptor(Element.prototype, "scrollHeight"),
    ];
    let layouts = 0;
    performance.now = () => now() + layouts * 3.6e6;
    Object.defineProperty(Element.prototype, "scrollHeight", {
      get() {
        layouts++;
        return get.call(this);
      },
    });
  };
  const trickle = save("slow.ul", `((x)S(:)(:!)${":*".repeat(18)}^!:^):^`);
  esolc(["build", "-O0", trickle, "--target=web", "-o", "slow.html"]);
  const use = async (page) => {
    await page.evaluate(() => {
      const box = document.getElementById("output");
      globalThis.shown = [];
      new MutationObserver(() => shown.push(box.textContent)).observe(box, { childList: true });
    });
    await page.click("#run");
    await page.locator("#output").getByText("x").waitFor();
    await page.waitForTimeout(500);
    await page.click("#stop");
    await page.getByText(/^Stopped/).waitFor();
    assert.equal((await page.evaluate(() => shown)).filter(Boolean).length, 2);
  };
  return open("slow.html", use, {
    prepare: (page) => page.addInitScript(slowLayout),
  });
});
