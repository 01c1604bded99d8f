import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { assertFits, EXAMPLES, esolc, example, folder, PHONE, save, visit } from "./support.js";

test("the gallery of an unpacked bundle shows every demo, and its links lead to files", async () => {
  const odd = save(`<b>"a #1?%41&.ul`, "(</pre><script>alert(1)</script>)S");
  esolc(["package", example(""), odd, "-o", "demos.zip"]);
  execFileSync("unzip", ["-q", "demos.zip"], { cwd: folder });
  const count = EXAMPLES.length + 1;
  const look = async (page) => {
    await assertFits(page);
    const widths = await page.$$eval("article img", (all) => all.map((one) => one.naturalWidth));
    assert.equal(widths.filter((width) => width > 0).length, count);
    const links = await page.$$eval("a", (all) => all.map((link) => link.href));
    assert.equal(links.filter((link) => existsSync(fileURLToPath(link))).length, 4 * count);
    assert.equal(await page.locator("script, b").count(), 0);
    const hello = page.locator("article", { hasText: "hello-clockwise" });
    assert.equal(
      await hello.locator("h3:text('First output') + pre").innerText(),
      "Hello, world!\n",
    );
    await hello.getByRole("link", { name: "Watch it run" }).click();
    await page.getByText("Step 0 of 152").waitFor();
  };
  const requests = await visit("esolc-demos/index.html", look, PHONE);
  assert.deepEqual(
    requests.filter((url) => !url.includes("/esolc-demos/")),
    [],
  );
});
