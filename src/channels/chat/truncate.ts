const MARKER = '\n… (truncated)';
/** The extra share of the text that may be dropped in order to cut at a line break or space. */
const MAX_EXTRA_LOSS = 0.25;

const graphemes = new Intl.Segmenter();

/**
 * The longest prefix of `text` that `fits` with the marker. Prefers to cut at whitespace, since a
 * truncated link would lead somewhere else.
 */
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
