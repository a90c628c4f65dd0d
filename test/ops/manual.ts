import { readFileSync } from 'node:fs';

const PAGES = ['deploying', 'backups', 'monitoring'];

/** The code block of the operator's pages that holds this text. The tests run them as written. */
export function blockWith(text) {
  const manual = PAGES.map((page) => readFileSync(`docs/${page}.md`, 'utf8')).join('\n');
  const blocks = [...manual.matchAll(/^```\w*\n(.*?)^```/gms)].map(([, code]) => code);
  const found = blocks.filter((code) => code.includes(text));
  if (found.length !== 1) throw new Error(`${found.length} code blocks hold "${text}"`);
  return found[0];
}
