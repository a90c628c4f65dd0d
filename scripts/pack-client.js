// Packs src/client as nest-notify-client. Arguments go to `npm pack`.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, relative, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { transformSync } from 'esbuild';
import { format } from 'prettier';
import ts from 'typescript';
import { flattenTypes } from './flatten-types.js';

const SOURCE = resolve('src/client');
const FORMATS = { module: ts.ModuleKind.ESNext, commonjs: ts.ModuleKind.CommonJS };
const server = JSON.parse(readFileSync('package.json', 'utf8'));
/** Each `nest-notify/client/NAME` is `nest-notify-client/NAME` too. */
const subpaths = Object.keys(server.exports).flatMap((path) => path.split('./client/').slice(1));

function manifest() {
  const entry = (name) => ({ import: `./module/${name}.js`, require: `./commonjs/${name}.js` });
  const bySubpath = (toEntry) => Object.fromEntries(subpaths.map(toEntry));
  return {
    name: 'nest-notify-client',
    version: server.version,
    description: 'A typed client for the nest-notify notification service',
    license: server.license,
    engines: server.engines,
    sideEffects: false,
    exports: {
      '.': entry('index'),
      ...bySubpath((name) => [`./${name}`, entry(name)]),
      './package.json': './package.json',
    },
    // These three are for `moduleResolution: node10`, which does not read `exports`.
    main: 'commonjs/index.js',
    types: 'commonjs/index.d.ts',
    typesVersions: { '*': bySubpath((name) => [name, [`commonjs/${name}.d.ts`]]) },
    dependencies: { standardwebhooks: server.dependencies.standardwebhooks },
    // React's range is open, since npm would refuse a narrower one in an app on an older React,
    // even if it uses only the other entries.
    peerDependencies: {
      '@nestjs/common': '^11.0.0 || ^12.0.0',
      react: server.peerDependencies.react,
    },
    peerDependenciesMeta: { '@nestjs/common': { optional: true }, react: { optional: true } },
  };
}

function loadProgram() {
  const { config } = ts.readConfigFile('tsconfig.json', ts.sys.readFile);
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, resolve());
  const entries = ['index', ...subpaths].map((name) => join(SOURCE, `${name}.ts`));
  return ts.createProgram(entries, { ...options, emitDeclarationOnly: true });
}

async function declarationsOf(program, file) {
  if (file.fileName.endsWith('/server-types.ts')) {
    return format(flattenTypes(program, file), { parser: 'typescript', singleQuote: true });
  }
  let text;
  program.emit(file, (_path, emitted) => (text = emitted));
  if (!text || /["']zod/.test(text)) {
    throw new Error(`${file.fileName} must take the server's types from server-types.ts`);
  }
  return text.replace(/^import type .* '@nestjs/m, '// @ts-ignore Nest is optional.\n$&');
}

async function packageFiles() {
  const program = loadProgram();
  const files = { 'package.json': JSON.stringify(manifest(), null, 2) };
  for (const file of program.getSourceFiles()) {
    const name = relative(SOURCE, file.fileName).replace(/\.ts$/, '');
    if (name.startsWith('..') || file.isDeclarationFile) continue;
    const declarations = await declarationsOf(program, file);
    for (const [type, module] of Object.entries(FORMATS)) {
      files[`${type}/${name}.js`] = ts.transpile(file.text, { module, target: 'es2022' });
      files[`${type}/${name}.d.ts`] = declarations;
      files[`${type}/package.json`] = JSON.stringify({ type, sideEffects: false });
    }
  }
  const widget = readFileSync('dist/client/widget.js', 'utf8');
  files['module/widget.js'] = widget;
  files['commonjs/widget.js'] = transformSync(widget, { format: 'cjs', minify: true }).code;
  return files;
}

const folder = mkdtempSync(join(tmpdir(), 'nest-notify-client-'));
try {
  for (const [name, text] of Object.entries(await packageFiles())) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  cpSync('LICENSE', join(folder, 'LICENSE'));
  cpSync(join(SOURCE, 'README.md'), join(folder, 'README.md'));

  const args = process.argv.slice(2);
  const options = { 'pack-destination': { type: 'string', default: '.' } };
  const cwd = process.env.INIT_CWD ?? '.';
  // npm pack itself fails if the folder is not there yet.
  mkdirSync(resolve(cwd, parseArgs({ args, options, strict: false }).values['pack-destination']), {
    recursive: true,
  });
  const npm = process.env.npm_execpath;
  execFileSync(process.execPath, [npm, 'pack', folder, ...args], { cwd, stdio: 'inherit' });
} finally {
  rmSync(folder, { recursive: true });
}
