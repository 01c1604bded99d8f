// Serves the built playground to this machine alone, from a subfolder, as a plain web host would.

import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { extname, join } from "node:path";
import { fileURLToPath } from "node:url";

export const dist = fileURLToPath(new URL("../../../web/dist", import.meta.url));
assert.ok(existsSync(dist), "the playground has not been built; run web/build first");

const FOLDER = "/some/folder/";
/** @type {Record<string, string>} */
const TYPES = {
  ".html": "text/html",
  ".css": "text/css",
  ".js": "text/javascript",
  ".svg": "image/svg+xml",
};

const server = createServer(({ url }, response) => {
  const name = readdirSync(dist).find((own) => FOLDER + own.replace("index.html", "") === url);
  if (!name) return response.writeHead(404).end();
  response.setHeader("Content-Type", TYPES[extname(name)] ?? "application/octet-stream");
  response.end(readFileSync(join(dist, name)));
});
await new Promise((resolve) => server.listen(0, "127.0.0.1", () => resolve(null)));
server.on("connection", (socket) => socket.unref()).unref();

const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());
export const site = `http://127.0.0.1:${port}${FOLDER}`;
