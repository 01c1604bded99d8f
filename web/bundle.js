// The second half of `web/build`: puts the page and the compiled module together in web/dist.
// Usage: node bundle.js MODULE.wasm [--serve]

import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { build, context } from "esbuild";

/** As in the manual. For these, esbuild adds prefixes to the styles, and flattens their nesting. */
const OLDEST_BROWSERS = ["chrome112", "firefox121", "safari16.4"];

const [modulePath, serve] = process.argv.slice(2);
const web = fileURLToPath(new URL(".", import.meta.url));
const dist = join(web, "dist");

/** Writes a file under a name that changes with it, so that no cache can mix two releases.
 * @param {string} name @param {string | Uint8Array} contents */
function writeAsset(name, contents) {
  const hash = createHash("sha256").update(contents).digest("hex").slice(0, 10);
  const hashed = name.replace(".", `-${hash}.`);
  writeFileSync(join(dist, hashed), contents);
  return hashed;
}

/** @param {string} entry @param {Record<string, unknown>} constants
 * @param {import("esbuild").Format} format */
async function bundle(entry, constants = {}, format = "iife") {
  const define = Object.entries(constants).map(([name, text]) => [name, JSON.stringify(text)]);
  const { outputFiles } = await build({
    entryPoints: [join(web, "page", entry)],
    bundle: true,
    minify: true,
    write: false,
    target: OLDEST_BROWSERS,
    define: Object.fromEntries(define),
    format,
  });
  return outputFiles[0].text;
}

/** They are in the page from the start, so that nothing moves when its script arrives. */
async function languageChoices() {
  const script = encodeURIComponent(await bundle("languages.ts", {}, "esm"));
  /** @type {{ LANGUAGE_NAMES: string[], LANGUAGES: Record<string, { title: string }> }} */
  const { LANGUAGE_NAMES, LANGUAGES } = await import(`data:text/javascript,${script}`);
  const choices = LANGUAGE_NAMES.map((name, index) => {
    const input = `<input type="radio" name="language" value="${name}"${index ? "" : " checked"}>`;
    return `<label>${input}${LANGUAGES[name].title}</label>`;
  });
  return choices.join("\n    ");
}

/** The licences of all that is in the site, each text once, under the names of its packages. */
function licences() {
  const words = "--locked --format-version=1 --filter-platform=wasm32-unknown-unknown".split(" ");
  /** @param {string[]} command */
  const cargo = (command) => execFileSync("cargo", command, { cwd: web, maxBuffer: 1 << 28 });
  const tree = "tree --locked --edges=normal --prefix=none --target=wasm32-unknown-unknown";
  const used = new Set(`${cargo(tree.split(" "))}`.match(/^\S+ \S+/gm));
  /** @type {{ name: string, version: string, manifest_path: string }[]} */
  const crates = JSON.parse(`${cargo(["metadata", ...words])}`).packages;
  /** @type {Record<string, { dev?: boolean }>} */
  const modules = JSON.parse(readFileSync(join(web, "package-lock.json"), "utf8")).packages;
  const folders = [
    ...crates
      .filter(({ name, version }) => used.has(`${name} v${version}`))
      .map((crate) => [crate.name, dirname(crate.manifest_path)]),
    ...Object.keys(modules)
      .filter((path) => path && !modules[path].dev)
      .map((path) => [path.replace("node_modules/", ""), join(web, path)]),
  ];
  // Not every toolchain has a copy of its own terms. They are MIT's, as esolc's are.
  const rust = readFileSync(join(web, "../LICENSE"), "utf8")
    .trim()
    .replace(/^Copyright .*/m, "Copyright (c) The Rust Project Contributors");
  const owners = new Map([[rust, ["Rust's standard library"]]]);
  for (const [name, folder] of folders) {
    for (const file of readdirSync(folder).filter((own) => /^licen[cs]e([-.]|$)/i.test(own))) {
      const text = readFileSync(join(folder, file), "utf8").trim();
      owners.set(text, [...(owners.get(text) ?? []), name]);
    }
  }
  return [...owners].map(([text, names]) => `== ${names.join(", ")} ==\n\n${text}\n\n`).join("");
}

rmSync(dist, { recursive: true, force: true });
mkdirSync(dist);
const examples = join(web, "../examples");
const EXAMPLE_FILES = Object.fromEntries(
  readdirSync(examples)
    .filter((name) => !/\.(in|args|out)$/.test(name))
    .map((name) => [name, readFileSync(join(examples, name), "utf8")]),
);
const constants = {
  EXAMPLE_FILES,
  MODULE_FILE: writeAsset("esolc.wasm", readFileSync(modulePath)),
  WORKER_SCRIPT: await bundle("worker.ts"),
};
/** @type {Record<string, string>} */
const blanks = {
  script: writeAsset("page.js", await bundle("main.ts", constants)),
  style: writeAsset("page.css", await bundle("styles/index.css")),
  // A grid's commands need no escaping.
  program: EXAMPLE_FILES["spiral.cw"],
  languages: await languageChoices(),
};
const parts = readFileSync(join(web, "page/index.html"), "utf8").split("§");
writeFileSync(
  join(dist, "index.html"),
  parts.map((part, index) => (index % 2 ? blanks[part] : part)).join(""),
);
writeFileSync(join(dist, "icon.svg"), readFileSync(join(web, "page/icon.svg")));
writeFileSync(join(dist, "licences.txt"), licences());

const sizes = readdirSync(dist).map((name) => gzipSync(readFileSync(join(dist, name))).length);
const megabytes = sizes.reduce((sum, size) => sum + size) / 1e6;
console.log(`The playground is in web/dist, and takes ${megabytes.toFixed(2)} MB with gzip.`);
if (serve) {
  const { port } = await (await context({})).serve({ servedir: dist, host: "127.0.0.1" });
  console.log(`Open http://127.0.0.1:${port}/ in a browser. Ctrl-C ends the server.`);
}
