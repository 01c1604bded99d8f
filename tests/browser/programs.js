// Finds the esolc that has been built, and the Chromium that is on the PATH or in $CHROMIUM.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";

export const root = fileURLToPath(new URL("../..", import.meta.url));
export const binary = resolve(root, process.env.CARGO_TARGET_DIR ?? "target", "release/esolc");

export function launchOptions() {
  const installed = `${process.env.PATH}`.split(delimiter).map((path) => join(path, "chromium"));
  const executablePath = process.env.CHROMIUM ?? installed.find(existsSync);
  assert.ok(executablePath, "put chromium on the PATH, or name a browser in CHROMIUM");
  const args = ["--disable-gpu", "--disable-quic", "--disable-background-networking"];
  return { executablePath, args };
}

export function launch() {
  return chromium.launch(launchOptions());
}

/** The target whose executables this machine runs, if the page has one. */
export const NATIVE = /** @type {Record<string, string>} */ ({
  "linux x64": "x86_64",
  "linux arm64": "aarch64",
})[`${process.platform} ${process.arch}`];
