/** The file for all of a template, or of a locale, that no other file holds. */
export const JSON_FILE = 'template.json';

/** The files that hold one part each, with the path of that part. */
export const PART_FILES = new Map([
  ['subject.txt', 'subject'],
  ['body.md', 'markdown'],
  ['body.txt', 'text'],
  ['body.html', 'html'],
  ['sms.txt', 'sms.text'],
  ['chat.txt', 'chat.text'],
  ['push-title.txt', 'push.title'],
  ['push-body.txt', 'push.body'],
]);

/** What editors and file managers leave behind, and notes for people. */
const IGNORED = /^[.#]|~$|\.(md|bak|orig|swp)$|^(thumbs\.db|desktop\.ini|readme(\.txt)?)$/i;

export function isIgnored(fileName: string): boolean {
  return IGNORED.test(fileName) && !PART_FILES.has(fileName.toLowerCase());
}

/** A file's name as `PART_FILES` has it. Editors highlight Liquid in a file that ends in .liquid. */
export function standardName(fileName: string): string {
  return fileName.toLowerCase().replace(/\.liquid$/, '');
}
