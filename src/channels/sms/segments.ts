export interface Segmentation {
  segments: number;
  encoding: 'GSM-7' | 'UCS-2';
}

const GSM = /^[\n\r\f -_a-~€¡£¤¥§¿ÄÅÆÉÑÖØÜßàäåæÇèéìñòöøùüΓΔΘΛΞΠΣΦΨΩ]*$/;
/** GSM-7 extension characters, which take two units each. */
const GSM_EXTENDED = new Set('\f[\\]^{|}~€');

const ENCODINGS = {
  'GSM-7': { whole: 160, part: 153, size: (char: string) => (GSM_EXTENDED.has(char) ? 2 : 1) },
  'UCS-2': { whole: 70, part: 67, size: (char: string) => char.length },
};

export function isGsm(text: string): boolean {
  return GSM.test(text);
}

/** How a carrier will encode and split this text, which is what it bills for. */
export function segmentation(text: string): Segmentation {
  const encoding = isGsm(text) ? 'GSM-7' : 'UCS-2';
  const { whole, part, size } = ENCODINGS[encoding];
  const sizes = Array.from(text, size);
  if (sizes.reduce((sum, units) => sum + units, 0) <= whole) return { segments: 1, encoding };

  // A two-unit character cannot span segments, so dividing the total would undercount.
  let segments = 1;
  let used = 0;
  for (const units of sizes) {
    if (used + units > part) {
      segments++;
      used = 0;
    }
    used += units;
  }
  return { segments, encoding };
}
