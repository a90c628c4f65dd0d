import { readFileSync } from 'node:fs';

/** The code block of docs/operations.md that holds this text. The tests run the page as written. */
export function blockWith(text) {
  const blocks = readFileSync('docs/operations.md', 'utf8').matchAll(/^```\w*\n(.*?)^```/gms);
  const found = [...blocks].map(([, code]) => code).filter((code) => code.includes(text));
  if (found.length !== 1) throw new Error(`${found.length} code blocks hold "${text}"`);
  return found[0];
}
