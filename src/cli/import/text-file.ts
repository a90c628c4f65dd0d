import { createReadStream } from 'node:fs';
import { utf16EncodingOf } from '../../settings/decode-text.js';
import { UsageError } from '../report.js';

/** A file that is read more than once, and never held whole. */
export interface TextFile {
  name: string;
  /** Yields the lines in blocks, for speed, without their line endings. */
  lines(): AsyncIterable<string[]>;
}

const WORKBOOK_OR_ARCHIVE = /^(504b0304|d0cf11e0|1f8b)/;
/** A Markdown fence, as found around a table that was pasted from a chat or a wiki. */
const CODE_FENCE = /^```\w*$/;

export function textFile(path: string, name: string, encoding?: string): TextFile {
  async function* lines() {
    let decoder: LineDecoder | undefined;
    for await (const chunk of createReadStream(path) as AsyncIterable<Buffer>) {
      if (!decoder && WORKBOOK_OR_ARCHIVE.test(chunk.toString('hex', 0, 4))) {
        throw new Error(`${name} is a workbook or an archive; unpack it, or save it as CSV`);
      }
      decoder ??= new LineDecoder(
        name,
        encoding ?? utf16EncodingOf(chunk) ?? 'utf-8',
        encoding !== undefined,
      );
      yield decoder.push(chunk);
    }
    if (decoder) yield decoder.push();
  }
  return { name, lines };
}

export async function firstLines(file: TextFile, count: number): Promise<string[]> {
  let lines: string[] = [];
  for await (const block of file.lines()) {
    lines = lines.concat(block);
    if (lines.filter((line) => line.trim()).length >= count) break;
  }
  return lines;
}

class LineDecoder {
  private readonly decoder: InstanceType<typeof TextDecoder>;
  private unfinished = '';
  private linesRead = 0;

  constructor(
    private readonly name: string,
    private readonly encoding: string,
    private readonly isChosen: boolean,
  ) {
    try {
      this.decoder = new TextDecoder(encoding, { fatal: true });
    } catch {
      throw new UsageError(`--encoding ${encoding} is not known`);
    }
  }

  /** The lines that this chunk completes. With no chunk, the file has ended. */
  push(chunk?: Buffer): string[] {
    const text = this.unfinished + this.decode(chunk);
    // A carriage return at the end of a chunk may be followed by a line feed in the next.
    let end = text.length;
    while (chunk && text[end - 1] === '\r') end--;
    const lines = text.slice(0, end).split(/\r+\n|\r|\n/);
    this.unfinished = chunk ? (lines.pop() ?? '') + text.slice(end) : '';
    this.linesRead += lines.length;
    // Blank a fence instead of removing it, so that the other lines keep their numbers.
    return lines.map((line) => (CODE_FENCE.test(line) ? '' : line));
  }

  private decode(chunk?: Buffer): string {
    let text;
    try {
      text = this.decoder.decode(chunk, { stream: chunk !== undefined });
    } catch {
      throw this.wrongEncoding(this.encoding === 'utf-8' ? chunk : undefined);
    }
    if (text.includes('\0') && !this.isChosen) throw this.wrongEncoding();
    return text;
  }

  /**
   * Asks for the encoding: a legacy code page has no marker, and a wrong guess would corrupt names.
   */
  private wrongEncoding(notUtf8?: Buffer): Error {
    if (this.isChosen) return new Error(`The file is not in the encoding ${this.encoding}`);
    const fix = 'save the file as UTF-8, or name its code page: --encoding windows-1252';
    if (!notUtf8) return new Error(`${this.name}: neither UTF-8 nor UTF-16 text; ${fix}`);
    // The chunk may begin within a character.
    const [before = ''] = notUtf8
      .toString()
      .replace(/^\uFFFD{1,3}/, '')
      .split('\uFFFD', 1);
    const line = this.linesRead + before.split(/\r\n?|\n/).length;
    return new Error(`${this.name}, line ${line}: not UTF-8 text; ${fix}`);
  }
}
