import { optionError } from './option-error.js';

export const DEFAULT_BRAND_COLOR = '#2458d3';

/** The look of Markdown mail and of the recipients' pages. Every field is plain text. */
export interface Brand {
  name?: string;
  logoUrl?: string;
  /** As `#rrggbb`. */
  color: string;
  footer?: string;
}

/** Reads a hexadecimal colour of three or six digits, with or without `#`, as `#rrggbb`. */
export function readColor(text: string): string | undefined {
  const digits = /^#?([\da-f]{3}|[\da-f]{6})$/i.exec(text.trim())?.[1]?.toLowerCase();
  return digits && `#${digits.length === 3 ? digits.replace(/./g, '$&$&') : digits}`;
}

/** Validates the library's `brand` option. */
export function resolveBrand({ name, logoUrl, color, footer }: Partial<Brand> = {}): Brand {
  const hex = readColor(color ?? DEFAULT_BRAND_COLOR);
  if (!hex) throw optionError('brand.color', 'BRAND_COLOR', 'must be a colour such as #2458d3');
  if (logoUrl && !(/^https?:\/\//i.test(logoUrl) && URL.canParse(logoUrl))) {
    throw optionError('brand.logoUrl', 'BRAND_LOGO_URL', 'must be a full http(s) URL');
  }
  return { name, logoUrl, color: hex, footer };
}
