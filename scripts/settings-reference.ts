// The text of .env.example and of the tables in docs/settings.md, made from the catalog.
import { allVendors } from '../src/channels/channels.js';
import { settingsOf } from '../src/config/catalog.js';
import { SECTIONS, type Section } from '../src/config/sections.js';

const WIDTH = 100;
const GENERATED = /(?<=<!-- From here.*-->\n)[^]*(?=<!-- End of the generated part)/;
const EXAMPLE_HEAD = `Copy this file to .env and uncomment what you need; nothing is required to start. Each key is shown with its default, and an empty value is unset. Real environment variables win over this file. Any value can be read from a file instead: SMTP_PASS_FILE=/run/secrets/smtp. docs/settings.md has the rules.`;

type Part = Section & { parent?: string };

const PARTS: Part[] = SECTIONS.flatMap((section) => [
  section,
  ...allVendors()
    .filter(({ channel }) => channel === section.channel)
    .map((vendor) => ({
      parent: section.title,
      title: vendor.title ?? vendor.name,
      help: vendor.help,
      settings: settingsOf(vendor),
    })),
]);

export function envExample(): string {
  const parts = PARTS.filter(({ settings }) => Object.keys(settings).length > 0).map(
    ({ parent, title, help, settings }) => {
      const heading = `# --- ${parent ? `${parent}: ` : ''}${title} ---`;
      const entries = Object.entries(settings).map(
        ([name, setting]) => `${comment(`${setting.help}.`)}\n#${name}=${setting.default ?? ''}`,
      );
      return [help ? `${heading}\n${comment(help)}` : heading, ...entries].join('\n\n');
    },
  );
  return `${[comment(EXAMPLE_HEAD), ...parts].join('\n\n\n')}\n`;
}

/** The page, with what stands between its two comments written anew. */
export function withReference(page: string): string {
  if (!GENERATED.test(page)) throw new Error('docs/settings.md has lost one of its two comments');
  const blocks = PARTS.flatMap(({ parent, title, help, settings }) => {
    const rows = Object.entries(settings).map(([name, setting]) => [
      `\`${name}\``,
      setting.default === undefined ? '' : `\`${setting.default}\``,
      setting.help.replaceAll('|', '\\|'),
    ]);
    const heading = `${parent ? '###' : '##'} ${title}`;
    return [heading, help, rows.length > 0 && table(['Name', 'Default', 'Meaning'], rows)];
  });
  return page.replace(GENERATED, () => `\n${blocks.filter(Boolean).join('\n\n')}\n\n`);
}

function comment(markdown: string): string {
  const text = markdown.replaceAll('`', '').replace(/\[(.+?)]\(.+?\)/g, '$1');
  const lines = text.match(new RegExp(`\\S(.{0,${WIDTH - 3}}|\\S*)(?= |$)`, 'g')) ?? [];
  return lines.map((line) => `# ${line}`).join('\n');
}

/** Aligned as Prettier would. */
function table(head: string[], rows: string[][]): string {
  const widths = head.map((_, at) => Math.max(...[head, ...rows].map((row) => row[at].length)));
  return [head, widths.map((width) => '-'.repeat(width)), ...rows]
    .map((row) => `| ${row.map((cell, at) => cell.padEnd(widths[at])).join(' | ')} |`)
    .join('\n');
}
