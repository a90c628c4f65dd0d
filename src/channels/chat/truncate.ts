const MARKER = '\n… (truncated)';
/** A cut moves back to a line's end, or else to a space, only if that loses little more. */
const MAX_EXTRA_LOSS = 0.25;

const graphemes = new Intl.Segmenter();

/** The longest start of `text` that `fits` with a marker. A cut link would lead somewhere else. */
export function truncate(text: string, fits: (text: string) => boolean): string {
  let [low, high] = [0, text.length];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (fits(text.slice(0, middle) + MARKER)) low = middle;
    else high = middle - 1;
  }
  const boundaries = ['\n', ' '].map((gap) => text.lastIndexOf(gap, low));
  const end =
    boundaries.find((index) => index >= low * (1 - MAX_EXTRA_LOSS)) ??
    graphemes.segment(text).containing(low)?.index ??
    low;
  return text.slice(0, end).trimEnd() + MARKER;
}
