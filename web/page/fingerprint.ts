// A few letters and digits that tell one content from another.

/** It is FNV-1a, which is no defence against someone who looks for a collision. */
export function fingerprint(bytes: Uint8Array): string {
  let hash = 0x811c9dc5;
  for (let index = 0; index < bytes.length; index++)
    hash = Math.imul(hash ^ bytes[index], 0x1000193);
  return (hash >>> 0).toString(36).padStart(7, "0");
}
