// Work in the fragment of a link: `#v1.`, and then its JSON, compressed with zlib, in base64url.
// A fragment is never sent to a server. Links of version 1 must open in every later release.

import { checkedWork, likelyTarget, type Work } from "./work.ts";

const VERSION = 1;
/** Every current browser opens a link of this length. */
const MOST_LINK_CHARACTERS = 64_000;
/** A short link can unpack to a thousand times its size. */
const MOST_JSON_BYTES = 2 << 20;

const TOO_LARGE = `more than a link may hold, which is 2 MiB, compressed to ${MOST_LINK_CHARACTERS.toLocaleString("en")} characters`;

/** The bytes through a stream, or nothing if that makes too many. */
async function transform(bytes: BlobPart, stream: GenericTransformStream) {
  const reader = new Blob([bytes])
    .stream()
    .pipeThrough<Uint8Array<ArrayBuffer>>(stream)
    .getReader();
  const pieces = [];
  for (let length = 0; length <= MOST_JSON_BYTES; ) {
    const { value } = await reader.read();
    if (!value) return new Uint8Array(await new Blob(pieces).arrayBuffer());
    pieces.push(value);
    length += value.length;
  }
  await reader.cancel();
  return undefined;
}

export async function toFragment(work: Work): Promise<string> {
  // The usual target is this machine's, so whoever opens the link gets their own.
  const target = work.target === likelyTarget() ? undefined : work.target;
  // Markdown and chats leave a final `_` or `-` out of a link. A space gives another checksum.
  for (let text = JSON.stringify({ ...work, target }); ; text += " ") {
    const json = new TextEncoder().encode(text);
    const packed =
      json.length <= MOST_JSON_BYTES && (await transform(json, new CompressionStream("deflate")));
    if (!packed) break;
    const base64 = btoa(Array.from(packed, (byte) => String.fromCharCode(byte)).join(""));
    const fragment = `#v${VERSION}.${base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "")}`;
    if (fragment.length > MOST_LINK_CHARACTERS) break;
    if (!/[-_]$/.test(fragment)) return fragment;
  }
  throw new Error(`This program and its input are ${TOO_LARGE}. Save it as a file instead.`);
}

async function unpack(body: string): Promise<unknown> {
  const binary = atob(body.replaceAll("-", "+").replaceAll("_", "/"));
  const packed = Uint8Array.from(binary, (byte) => byte.charCodeAt(0));
  const json = await transform(packed, new DecompressionStream("deflate"));
  return json && JSON.parse(new TextDecoder().decode(json));
}

export async function fromFragment(fragment: string): Promise<Work> {
  const broken = (why: string) => new Error(`This link is broken: ${why}. Ask for it again.`);
  const oversized = () => new Error(`This link has ${TOO_LARGE}.`);
  if (fragment.length > MOST_LINK_CHARACTERS) throw oversized();
  const [, version, body] = /^#v(\d{1,6})\.(.*)$/s.exec(fragment) ?? [];
  if (!version) throw broken("it does not begin with a version, such as #v1.");
  if (Number(version) !== VERSION) {
    throw new Error(
      `This link is of version ${version}, and this playground knows only ${VERSION}.`,
    );
  }
  // A link at the end of a sentence often takes the punctuation along, or loses its own last `_`.
  const bare = body.replace(/[.,;:!?)]{1,3}$/, "");
  const stranger = await Promise.any(["", "_", "__"].map((lost) => unpack(bare + lost))).catch(
    () => {
      throw broken("it was cut short, or changed on the way");
    },
  );
  if (stranger === undefined) throw oversized();
  try {
    return checkedWork(stranger);
  } catch (error) {
    throw broken((error as Error).message);
  }
}
