import { createHash } from 'node:crypto';

/** 132 bits of SHA-256: short enough for file names and records. */
export function digest(data: string | Uint8Array): string {
  return createHash('sha256').update(data).digest('base64url').slice(0, 22);
}
