// Fails when a folder of src/ imports one that it should not know. docs/architecture.md has the why.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import ts from 'typescript';

const BASE = ['notification', 'config', 'storage'];
const SERVER = [...BASE, 'templates', 'consent', 'users', 'outbox'];
/** Files at the top of src/ wire the rest together, and count as the folder ".". */
const MAY_IMPORT = {
  notification: [],
  settings: [],
  channels: ['notification', 'settings'],
  config: ['settings', 'channels'],
  storage: ['notification', 'channels', 'config'],
  templates: ['notification', 'channels', 'storage'],
  consent: BASE,
  users: [...BASE, 'consent'],
  outbox: [...BASE, 'templates', 'consent', 'users'],
  broadcasts: SERVER,
  inbox: [...SERVER, 'channels'],
  bounces: [...BASE, 'channels', 'outbox'],
  webhooks: [...BASE, 'channels', 'outbox'],
  telemetry: [...BASE, 'channels', 'outbox', 'webhooks'],
  api: [...SERVER, 'bounces', 'broadcasts', 'inbox', 'channels', 'telemetry', 'webhooks'],
  console: ['api'],
  client: [],
  cli: [...SERVER, 'bounces', 'settings', 'api', 'client', '.'],
};
/** These run elsewhere, so they may take the server's types and nothing else of it. */
const TYPES_FROM_ANYWHERE = [join('client', 'server-types.ts'), join('console', 'app', sep)];
/** The widget is bundled for browsers, and is built on the client. */
const WIDGET = join('inbox', 'widget', sep);
const WIDGET_MAY_IMPORT = [WIDGET, `client${sep}`, join('inbox', 'safe-link.js')];

function folderOf(file) {
  return file.includes(sep) ? file.split(sep)[0] : '.';
}

function importsOf(file) {
  const text = readFileSync(join('src', file), 'utf8');
  const found = [];
  (function visit(node) {
    const isDynamic = node.expression?.kind === ts.SyntaxKind.ImportKeyword;
    const specifier = (isDynamic ? node.arguments[0] : node.moduleSpecifier)?.text;
    if (specifier?.startsWith('.')) {
      const typeOnly = (node.importClause ?? node).isTypeOnly;
      found.push({ target: join(dirname(file), specifier), typeOnly });
    }
    ts.forEachChild(node, visit);
  })(ts.createSourceFile(file, text, ts.ScriptTarget.Latest));
  return found;
}

function isAllowed(file, { target, typeOnly }) {
  const [from, to] = [folderOf(file), folderOf(target)];
  if (file.startsWith(WIDGET)) return WIDGET_MAY_IMPORT.some((start) => target.startsWith(start));
  if (from === '.' || from === to) return true;
  if (TYPES_FROM_ANYWHERE.some((folder) => file.startsWith(folder))) return typeOnly;
  return MAY_IMPORT[from]?.includes(to);
}

const faults = readdirSync('src', { recursive: true })
  .filter((file) => /(?<!\.spec)\.tsx?$/.test(file))
  .flatMap((file) =>
    importsOf(file)
      .filter((imported) => !isAllowed(file, imported))
      .map(({ target }) => `src/${file} must not import src/${target}`),
  );
console.log(faults.join('\n') || 'Every import goes in an allowed direction.');
process.exitCode = faults.length > 0 ? 1 : 0;
