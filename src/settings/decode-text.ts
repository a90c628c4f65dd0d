import { isUtf8 } from 'node:buffer';

/** Decodes a UTF-8 or UTF-16 file, normalizing line ends to LF and dropping the byte-order mark. */
export function decodeText(bytes: Uint8Array, fileName: string): string {
  const encoding = utf16EncodingOf(bytes) ?? 'utf-8';
  if (encoding === 'utf-8' && !isUtf8(bytes)) {
    // A legacy code page is not marked, and a wrong guess would change a name or a password.
    const lines = Buffer.from(bytes)
      .toString('latin1')
      .split(/\r\n?|\n/);
    const line = lines.findIndex((text) => !isUtf8(Buffer.from(text, 'latin1'))) + 1;
    throw new Error(`${fileName}, line ${line}: not UTF-8 text; save the file as UTF-8`);
  }
  const text = decodeStrictly(bytes, encoding);
  if (text === undefined || text.includes('\0')) {
    throw new Error(`${fileName}: neither UTF-8 nor UTF-16 text; save the file as UTF-8`);
  }
  return text.replace(/\r+\n|\r/g, '\n');
}

/** The kind of UTF-16 that these bytes are, or undefined if they are not UTF-16. */
export function utf16EncodingOf(bytes: Uint8Array): string | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  // With no byte-order mark, detect UTF-16 by the zero byte of an ASCII first character.
  if (bytes[1] === 0) return 'utf-16le';
  if (bytes[0] === 0) return 'utf-16be';
  return undefined;
}

function decodeStrictly(bytes: Uint8Array, encoding: string): string | undefined {
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}
