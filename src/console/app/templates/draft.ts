import type { Template } from '../../../templates/template.schema.js';
import { parseObject } from '../format.js';

type Parts = Record<string, unknown>;

/** Unsaved work by template name, so that a look at another screen loses nothing. */
export const drafts = new Map<string, string>();

addEventListener('beforeunload', (event) => {
  if (drafts.size > 0) event.preventDefault();
});

export function toSource(template: object): string {
  return JSON.stringify(template, null, 2);
}

export function fromSource(source: string): Template {
  return parseObject(source, 'Template') ?? {};
}

export function partAt(template: object, path: string[]): string {
  const part = path.reduce<unknown>((holder, key) => (holder as Parts | null)?.[key], template);
  return typeof part === 'string' ? part : '';
}

/** A copy with one part changed. An emptied part is removed, and all others stay as they are. */
export function withPart(holder: object, [key = '', ...rest]: string[], text: string): Parts {
  const changed: Parts = { ...holder };
  const value = rest.length > 0 ? withPart(changed[key] ?? {}, rest, text) : text;
  if (value === '' || (typeof value === 'object' && Object.keys(value).length === 0))
    delete changed[key];
  else changed[key] = value;
  return changed;
}
