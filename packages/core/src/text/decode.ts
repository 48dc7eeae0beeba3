import { isUtf8 } from 'node:buffer';

export function utf16Encoding(bytes: Buffer): string | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  return undefined;
}

/** Text as editors save it: UTF-8, UTF-16 with a byte-order mark, or Windows-1252, with any line ends. */
export function decodeText(bytes: Buffer): string {
  const encoding = utf16Encoding(bytes) ?? (isUtf8(bytes) ? undefined : 'windows-1252');
  const body = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf ? bytes.subarray(3) : bytes;
  // Without `stream`, Node 20 decodes Windows-1252 as Latin-1, which has no euro sign or curly quotes.
  const text = encoding ? new TextDecoder(encoding).decode(body, { stream: true }) : body.toString();
  return text.includes('\r') ? text.replace(/\r\n?/g, '\n') : text;
}
