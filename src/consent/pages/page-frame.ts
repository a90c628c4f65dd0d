import { createHash } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { ENGLISH_PHRASES, type Phrases } from '../../config/page-phrases.js';
import { TRANSLATIONS } from '../../config/page-translations.js';
import { Settings } from '../../config/settings.js';
import { matchLocales, readLocale } from '../../notification/locale.js';
import { styleFor } from './style.js';

const RIGHT_TO_LEFT = ['Arab', 'Hebr', 'Thaa', 'Nkoo', 'Syrc', 'Adlm', 'Rohg'];
const MAX_ACCEPTED_LANGUAGES = 10;

/** The language of one page. */
export interface Language {
  tag: string;
  phrases: Phrases;
  /** The reader's first choice. A category may have a label in it even if the page does not. */
  wanted: string;
}

export interface Page {
  title: string;
  /** As HTML. */
  body: string;
}

/** What the pages for recipients share: the operator's name and look, and the reader's language. */
@Injectable()
export class PageFrame {
  readonly headers: Record<string, string>;
  private readonly style: string;
  private readonly languages = new Map<string, Partial<Phrases>>(Object.entries(TRANSLATIONS));

  constructor(private readonly settings: Settings) {
    const { color, logoUrl } = settings.brand;
    this.languages.set('en', ENGLISH_PHRASES);
    for (const [tag, own] of Object.entries(settings.pagePhrases)) {
      this.languages.set(tag, { ...this.languages.get(tag), ...own });
    }
    this.style = styleFor(color);
    const styleHash = createHash('sha256').update(this.style).digest('base64');
    // Any image is let in, as the logo may redirect to a host that is not known here.
    const images = logoUrl ? 'img-src http: https:; ' : '';
    this.headers = {
      'content-type': 'text/html; charset=utf-8',
      'content-security-policy': `default-src 'none'; ${images}style-src 'sha256-${styleHash}'; form-action 'self'; frame-ancestors 'none'`,
      'referrer-policy': 'no-referrer',
      'cache-control': 'no-store',
    };
  }

  /** The first of these locales that has translations, else the browser's language, else English. */
  languageFor(locales: (string | undefined)[], acceptLanguage = ''): Language {
    const wishes = [...locales, ...acceptedIn(acceptLanguage)].filter((tag) => tag !== undefined);
    const tags =
      wishes
        .map((wish) => matchLocales(this.languages.keys(), wish))
        .find((matches) => matches.length > 0) ?? [];
    const layers = [...tags, 'en'].reverse().map((tag) => this.languages.get(tag));
    const [tag = 'en'] = tags;
    return { tag, phrases: Object.assign({}, ...layers) as Phrases, wanted: wishes[0] ?? tag };
  }

  html({ tag }: Language, { title, body }: Page): string {
    const { name, logoUrl, footer } = this.settings.brand;
    const script = new Intl.Locale(tag).maximize().script ?? '';
    const logo = logoUrl ? `<img src="${escape(logoUrl)}" alt="">` : '';
    const sender = logo + (name ? text(name) : '');
    return `<!doctype html>
<html lang="${tag}" dir="${RIGHT_TO_LEFT.includes(script) ? 'rtl' : 'ltr'}">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="robots" content="noindex">
<title>${escape(name ? `${title} · ${name}` : title)}</title>
<style>${this.style}</style>
${sender && `<header>${sender}</header>`}
<main><h1>${escape(title)}</h1>${body}</main>
${footer ? `<footer class="aside">${text(footer)}</footer>` : ''}
</html>`;
  }
}

export function invalidLinkPage({ phrases }: Language): Page {
  return { title: phrases.invalidTitle, body: `<p>${escape(phrases.invalidText)}</p>` };
}

export function methodName({ phrases }: Language, method: string): string {
  return phrases[`method.${method}`] ?? method.charAt(0).toUpperCase() + method.slice(1);
}

/** Escapes text and isolates its direction, which may differ from the page's. */
export function text(words: string): string {
  return `<bdi>${escape(words)}</bdi>`;
}

export function escape(words: string): string {
  return words.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** The languages in `Accept-Language`, best first, without refused or invalid ones. */
function acceptedIn(header: string): string[] {
  return header
    .split(',', MAX_ACCEPTED_LANGUAGES)
    .map((entry) => ({ entry, weight: Number(/;\s*q=([\d.]+)/i.exec(entry)?.[1] ?? 1) }))
    .filter(({ weight }) => weight > 0)
    .sort((a, b) => b.weight - a.weight)
    .flatMap(({ entry }) => {
      try {
        return readLocale(entry.replace(/\s/g, ''));
      } catch {
        return [];
      }
    });
}
