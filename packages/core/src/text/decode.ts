import { isUtf8 } from 'node:buffer';
import { lazy } from '../lazy';

const iconv = lazy<typeof import('iconv-lite')>('iconv-lite');

/** Text in one of Windows's code pages, given by its number. An unknown one is read as Windows-1252. */
export function decodeCodePage(bytes: Buffer, page: string): string {
  const name = page === '65001' ? 'utf8' : `cp${page}`;
  return iconv().decode(bytes, iconv().encodingExists(name) ? name : 'cp1252');
}

export function utf16Encoding(bytes: Buffer): string | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  return undefined;
}

/** Decodes line by line, so that one stray byte in a comment does not garble the rest of a UTF-8 file. */
function decodeMixed(bytes: Buffer): string {
  const legacy = new TextDecoder('windows-1252');
  return bytes.toString('latin1').replace(/[^\r\n]+/g, (line) => {
    const raw = Buffer.from(line, 'latin1');
    // Without `stream`, Node 20 decodes Windows-1252 as Latin-1, which has no euro sign or curly quotes.
    return isUtf8(raw) ? raw.toString() : legacy.decode(raw, { stream: true });
  });
}

/** The numbers of the lines that `decodeText` reads as Windows-1252. */
export function legacyLines(bytes: Buffer): Set<number> {
  if (isUtf8(bytes) || utf16Encoding(bytes)) return new Set();
  const lines = bytes.toString('latin1').split(/\r\n?|\n/);
  return new Set(lines.flatMap((line, index) => (isUtf8(Buffer.from(line, 'latin1')) ? [] : index + 1)));
}

/** Text as editors save it: UTF-8, UTF-16 with a byte-order mark, or Windows-1252, with any line ends. */
export function decodeText(bytes: Buffer): string {
  const wide = utf16Encoding(bytes);
  const decoded = wide ? new TextDecoder(wide).decode(bytes) : isUtf8(bytes) ? bytes.toString() : decodeMixed(bytes);
  const text = decoded.startsWith('\ufeff') ? decoded.slice(1) : decoded;
  return text.includes('\r') ? text.replace(/\r\n?/g, '\n') : text;
}
