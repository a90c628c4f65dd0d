/**
 * Soft hyphens, and zero-width characters after a space. Zero-width characters inside a word or
 * an emoji are kept.
 */
const PADDING = /(?<=^|\s)(?:\u034f|[\u200b-\u200d\u2060\ufeff])+|\u00ad/g;

/**
 * Builds plain text as a browser lays it out, collapsing whitespace and the gaps between blocks.
 */
export class TextWriter {
  private readonly pieces: string[] = [];
  private breaks = 0;
  private space = false;
  private marker = '';

  /** The current write position, for use with `since`, `split` and `replaceFrom`. */
  get position(): number {
    return this.pieces.length;
  }

  /** Whether a digit written now would lengthen a number. */
  get inNumber(): boolean {
    return !this.breaks && !this.space && /\d/.test(this.pieces.at(-1)?.at(-1) ?? '');
  }

  words(text: string): void {
    const spaced = text.replace(PADDING, '').replace(/\s+/g, ' ');
    this.space ||= spaced.startsWith(' ');
    this.verbatim(spaced.trim());
    this.space ||= spaced.endsWith(' ');
  }

  verbatim(text: string): void {
    if (!text) return;
    const gap = this.breaks ? '\n'.repeat(this.breaks) : this.space ? ' ' : '';
    this.pieces.push(gap + this.marker + text);
    [this.breaks, this.space, this.marker] = [0, false, ''];
  }

  /** Requests line breaks before the next text: 1 ends the line and 2 the paragraph. */
  separate(breaks: number): void {
    this.breaks = Math.max(this.breaks, breaks);
  }

  newLine(): void {
    this.breaks = Math.min(this.breaks + 1, 2);
  }

  /** A list item's bullet or number, which is written only if text follows. */
  mark(marker: string): void {
    this.marker = marker;
  }

  /** The text from each of these positions to the next. */
  split(starts: number[]): string[] {
    return starts.map((start, index) =>
      this.pieces
        .slice(start, starts[index + 1])
        .join('')
        .trim(),
    );
  }

  /** Replaces everything after `position` with `line`, preceded by `breaks` line breaks. */
  replaceFrom(position: number, line: string, breaks: number): void {
    this.pieces.length = position;
    this.breaks = breaks;
    this.verbatim(line);
    this.breaks = 2;
  }

  since(position: number): string {
    return this.pieces.slice(position).join('').trim();
  }
}
