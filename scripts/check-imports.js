// Fails when a folder of src/ imports one above it, or files import each other in a cycle.
// docs/architecture.md has the why.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import ts from 'typescript';

/** From the bottom up. A folder imports only from those before it. */
const LAYERS = [
  'notification',
  'settings',
  'channels',
  'config',
  'storage',
  'http',
  'sandbox',
  'templates',
  'consent',
  'users',
  'outbox',
  'broadcasts',
  'inbox',
  'bounces',
  'webhooks',
  'telemetry',
  'notify',
  'transports',
  'openapi',
  'console',
  // The files at the top of src/, which wire the rest together.
  '.',
  'cli',
];
/** These run elsewhere, so they may take the server's types and nothing else of it. */
const TYPES_FROM_ANYWHERE = [join('client', 'server-types.ts'), join('console', 'app', sep)];
/** The widget is bundled for browsers, and is built on the client. */
const WIDGET_MAY_IMPORT = [`client${sep}`, join('inbox', 'safe-link.js')];
/** No worker imports a route, so a route may use any feature. */
const ROUTE = /\.controller\.ts$|-http\.module\.ts$/;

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
  if (from === to) return true;
  if (from === 'widget') return WIDGET_MAY_IMPORT.some((start) => target.startsWith(start));
  if (TYPES_FROM_ANYWHERE.some((folder) => file.startsWith(folder))) return typeOnly;
  if (to === 'client') return from === 'cli';
  const ceiling = LAYERS.indexOf(ROUTE.test(file) ? 'openapi' : from);
  return LAYERS.includes(to) && LAYERS.indexOf(to) < ceiling;
}

/** The imports that close a cycle. Imports of types count too. */
function cyclesIn(graph) {
  const cycles = [];
  const visited = new Set();
  function visit(file, path) {
    if (path.includes(file)) cycles.push([...path.slice(path.indexOf(file)), file].join(' -> '));
    if (visited.has(file)) return;
    visited.add(file);
    for (const { target } of graph.get(file) ?? [])
      visit(target.replace(/\.js$/, '.ts'), [...path, file]);
  }
  for (const file of graph.keys()) visit(file, []);
  return cycles;
}

const files = readdirSync('src', { recursive: true }).filter((file) =>
  /(?<!\.spec)\.tsx?$/.test(file),
);
const graph = new Map(files.map((file) => [file, importsOf(file)]));
const faults = [
  ...[...graph].flatMap(([file, imports]) =>
    imports
      .filter((imported) => !isAllowed(file, imported))
      .map(({ target }) => `src/${file} must not import src/${target}`),
  ),
  ...cyclesIn(graph).map((cycle) => `A cycle: ${cycle}`),
];
console.log(faults.join('\n') || 'Every import goes in an allowed direction.');
process.exitCode = faults.length > 0 ? 1 : 0;
