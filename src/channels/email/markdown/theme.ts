import { readableOn, textColorOn } from '../../html/contrast.js';

export const FONT = "-apple-system,BlinkMacSystemFont,'Segoe UI',Roboto,Helvetica,Arial,sans-serif";
export const MONOSPACE = 'Menlo,Consolas,monospace';
/** The attributes of a table that only lays out. */
export const LAYOUT_TABLE = 'role="presentation" cellpadding="0" cellspacing="0" border="0"';

export const LIGHT = {
  page: '#f3f4f6',
  card: '#ffffff',
  text: '#1f2430',
  muted: '#5b6270',
  line: '#e2e4e9',
};

export const DARK: typeof LIGHT = {
  page: '#121317',
  card: '#1e2027',
  text: '#e8e9ed',
  muted: '#a6abb7',
  line: '#383b45',
};

/** The colours that follow from a brand's. A pale or dark brand still gets readable text. */
export interface Theme {
  brand: string;
  onBrand: string;
  link: string;
  linkOnDark: string;
}

export function themeOf(brand: string): Theme {
  return {
    brand,
    onBrand: textColorOn(brand),
    link: readableOn(LIGHT.card, brand),
    linkOnDark: readableOn(DARK.card, brand),
  };
}
