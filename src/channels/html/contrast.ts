// Colours are `#rrggbb`, and contrast is measured as WCAG 2 does.

const MIN_TEXT_CONTRAST = 4.5;

/** Whichever of black and white has more contrast with the background. */
export function textColorOn(background: string): string {
  return luminanceOf(background) > 0.179 ? '#000000' : '#ffffff';
}

/** The colour, darkened or lightened just enough to be read on the background. */
export function readableOn(background: string, color: string): string {
  const extreme = channelsOf(textColorOn(background));
  for (let share = 0; ; share += 0.05) {
    const mixed = channelsOf(color).map((value, index) =>
      Math.round(value + ((extreme[index] ?? 0) - value) * Math.min(share, 1)),
    );
    const candidate = `#${Buffer.from(mixed).toString('hex')}`;
    if (contrastOf(candidate, background) >= MIN_TEXT_CONTRAST) return candidate;
  }
}

function contrastOf(one: string, other: string): number {
  const [a, b] = [luminanceOf(one) + 0.05, luminanceOf(other) + 0.05];
  return Math.max(a / b, b / a);
}

function luminanceOf(color: string): number {
  const [red = 0, green = 0, blue = 0] = channelsOf(color)
    .map((value) => value / 255)
    .map((value) => (value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4));
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
}

function channelsOf(color: string): number[] {
  return [...Buffer.from(color.slice(1), 'hex')];
}
