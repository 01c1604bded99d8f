// Each result, error and command belongs to one revision of the work.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { chromium } from "playwright-core";
import { launchOptions, NATIVE } from "../programs.js";
import { esolc, example, folder } from "../support.js";
import {
  awaitText,
  choose,
  EDITOR,
  fragmentOf,
  keys,
  newTab,
  openTab,
  paste,
  playWith,
  press,
  run,
  saved,
  settled,
} from "./user.js";

const colour = (page, id) => page.locator(id).evaluate((own) => getComputedStyle(own).color);

test("a fault is marked as old once it is mended, and is current again after an undo", () =>
  playWith({ language: "underload", text: "(a)S\n!" }, async (page) => {
    assert.match(await run(page), /^Fault/);
    const [red, link] = [
      await colour(page, "#run-status"),
      page.getByRole("button", { name: "go there" }),
    ];
    await page.focus(EDITOR);
    await page.keyboard.insertText("(b)\n");
    await page.waitForFunction(
      (own) => getComputedStyle(document.getElementById("run-status")).color !== own,
      red,
    );
    assert.deepEqual(
      [await page.isVisible("#run-outdated"), await link.isVisible()],
      [true, false],
    );
    await keys(page, "Control+z");
    assert.deepEqual(
      [await page.isVisible("#run-outdated"), await link.isVisible()],
      [false, true],
    );
  }));

test("a run is old after any change that it depends on, even one made while it ran", () =>
  playWith({ language: "underload", text: "(a)S(:^):^", limits: { seconds: 1 } }, async (page) => {
    await press(page, "Run");
    await press(page, "Push a quote");
    await settled(page, "run-status");
    assert.ok(await page.isVisible("#run-outdated"));
    await press(page, "Remove Quote 1");
    await page.getByRole("textbox", { name: "Name" }).fill("another");
    assert.ok(await page.isHidden("#run-outdated"));
    await page.getByLabel("Lenient").check();
    assert.ok(await page.isVisible("#run-outdated"));
  }));

test("a download's error, and the banner for a link that is too large, go with their cause", () =>
  playWith({ language: "underload" }, async (page) => {
    await paste(page, `(${randomBytes(60_000).toString("base64")}`);
    await openTab(page, "Compile");
    await press(page, "Download executable");
    assert.match(await settled(page, "download-status"), /^Error/);
    await press(page, "Share");
    await awaitText(page, "#notice", /more than a link may hold.*Save it as a file/);
    await page.focus(EDITOR);
    await keys(page, "Control+a", "Delete");
    assert.deepEqual(
      [await page.textContent("#download-status"), await page.isVisible("#notice")],
      ["", false],
    );
  }));

test("Save listing waits for the listing that was chosen", () =>
  playWith({ language: "underload", text: "(a)S" }, async (page) => {
    await openTab(page, "Compile");
    await settled(page, "listing-status");
    await choose(page, "Assembly");
    const [file] = await Promise.all([page.waitForEvent("download"), press(page, "Save listing")]);
    assert.equal(file.suggestedFilename(), "program.asm");
    assert.match(readFileSync(await file.path(), "utf8"), /^esolc_main:/);
  }));

async function start(page, cwd, shell = "sh") {
  const line = await page.locator("#start-command").filter({ visible: true }).textContent();
  return spawnSync(shell, ["-c", line], { cwd, encoding: "utf8" }).stdout;
}

test("the line starts the latest download with the latest input, whatever the browser names them", {
  skip: !NATIVE,
}, async () => {
  const [profile, downloads] = ["profile", "downloads"].map((name) => join(folder, name));
  for (const own of [join(profile, "Default"), downloads]) mkdirSync(own, { recursive: true });
  const preferences = {
    download: { default_directory: downloads },
    profile: { default_content_setting_values: { automatic_downloads: 1 } },
  };
  writeFileSync(join(profile, "Default/Preferences"), JSON.stringify(preferences));
  const context = await chromium.launchPersistentContext(profile, launchOptions());
  try {
    const text = readFileSync(example("parity.cw"), "utf8");
    const page = await newTab(context, fragmentOf({ language: "clockwise", text, target: NATIVE }));
    const session = await context.newCDPSession(page);
    await session.send("Browser.setDownloadBehavior", { behavior: "default" });
    async function download(button) {
      const whole = () =>
        readdirSync(downloads).filter((name) => !/^\.|crdownload$/.test(name)).length;
      const before = whole();
      await press(page, button);
      for (let waits = 0; whole() === before; waits++) {
        assert.ok(waits < 1200, "the browser saved nothing");
        await page.waitForTimeout(50);
      }
    }
    const assertPrints = async (input) => {
      assert.equal(
        await start(page, downloads),
        esolc(["run", example("parity.cw")], 0, { input }),
      );
    };
    await openTab(page, "Compile");
    await download("Download executable");
    for (const input of ["a", "it's", "b\n", "c\n"]) {
      await page.getByRole("textbox", { name: "Input" }).fill(input);
      if (input.endsWith("\n")) await download("Save its input");
      await assertPrints(input);
    }
    await download("Download executable");
    assert.ok(readdirSync(downloads).some((name) => name.endsWith(" (1)")));
    await page.focus(EDITOR);
    await keys(page, "Control+a");
    await paste(page, readFileSync(example("hello.cw"), "utf8"));
    assert.ok(await page.isHidden("#start-command"));
    await download("Download executable");
    assert.equal(await start(page, downloads), "Hello, world!\n");
  } finally {
    await context.close();
  }
});

const AWKWARD = [
  "",
  "it's",
  'a "b" \\"c\\',
  "'; touch broken; '\n$(touch broken)\n",
  "-`x` * !! ‘é’\t\x1b\u202e",
];

test("any pushed quote reaches the executable as it is", { skip: !NATIVE }, () => {
  const pushes = AWKWARD.map((text) => ({ kind: "quote", text })).reverse();
  const work = { language: "underload", text: "aS".repeat(pushes.length), pushes, target: NATIVE };
  return playWith(work, async (page) => {
    await openTab(page, "Compile");
    await saved(page, "Download executable");
    for (const shell of ["sh", "bash"]) {
      assert.equal(await start(page, folder, shell), AWKWARD.map((text) => `(${text})`).join(""));
    }
    assert.doesNotMatch(await page.textContent("#start-command"), /[^\P{C}\n]/u);
  });
});

test("a pushed quote is quoted for PowerShell, or said to be beyond a command line", () =>
  playWith(
    { language: "underload", text: "S", pushes: [{ kind: "quote", text: "" }], target: "windows" },
    async (page) => {
      await openTab(page, "Compile");
      const { name } = await saved(page, "Download executable");
      for (const [text, line] of [
        ["", `.\\${name} --push=`],
        ["it's ’$x", `.\\${name} '--push=it''s ’’$x'`],
        ["a\nb", `.\\${name} ('--push=a'+[char]10+'b')`],
        ['a "b" c\\', `Start-Process -NoNewWindow -Wait .\\${name} '"--push=a \\"b\\" c\\\\"'`],
      ]) {
        await page.getByLabel("Quote 1", { exact: true }).fill(text);
        assert.equal(await page.textContent("#start-command"), line);
      }
      await page.getByLabel("Quote 1", { exact: true }).fill("x".repeat(33_000));
      assert.match(await page.textContent("#start-obstacle"), /too long for a command line/);
      assert.ok(await page.isHidden("#start-command"));
    },
  ));
