import { cpSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { email } from '../support/api.js';
import { writeFiles } from '../support/run.js';
import { service } from '../support/service.js';
import { installedIn, scratchFolder, succeed, TSC } from './support.js';

jest.setTimeout(20 * 60_000);

const root = scratchFolder();
const plain = join(root, 'plain');
const ENTRIES = ['', '/inbox', '/testing'];
/** Uses each type, and misuses some, so that none can have decayed to `any`. */
const TYPED = readFileSync('test/package/app/client-types.ts', 'utf8').replaceAll(
  'nest-notify/client',
  'nest-notify-client',
);
let tarball;

beforeAll(async () => {
  const packed = join(root, 'not there yet');
  await succeed(resolve(), ['npm', 'run', 'pack:client', '--', '--pack-destination', packed]);
  tarball = join(packed, readdirSync(packed)[0]);
  mkdirSync(plain);
  await succeed(plain, ['npm', 'install', '--ignore-scripts', tarball]);
});

describe('with neither Nest nor React', () => {
  it('installs in under 3 MB', async () => {
    expect(installedIn(plain)).toEqual(['nest-notify-client', 'standardwebhooks']);
    expect(parseInt(await succeed(plain, ['du', '-sk', 'node_modules']))).toBeLessThan(3000);
  });

  it.each(['import', 'require'])('gives all of nest-notify/client to %s', async (load) => {
    const api = await service();
    const script = (name) => `
      const entries = ${JSON.stringify(ENTRIES)}.map((entry) => ${load}('${name}' + entry));
      Promise.all(entries).then(async (loaded) => {
        const members = ([name, value]) => [name, Object.getOwnPropertyNames(value.prototype ?? {})];
        console.log(JSON.stringify(loaded.map((entry) => Object.entries(entry).sort().map(members))));
        const client = new loaded[0].NotifyClient({ baseUrl: '${api.url}' });
        console.log((await client.notify(${JSON.stringify(email())}, { waitSeconds: 30 })).status);
      })`;
    // The flag is how older Nodes and Jest behave: CommonJS must not lean on an ES module.
    const node = ['node', '--no-experimental-require-module', '-e'];

    const packed = await succeed(plain, [...node, script('nest-notify-client')]);
    expect(packed).toBe(await succeed(resolve(), ['node', '-e', script('nest-notify/client')]));
    expect(packed).toMatch(/"InboxClient".*"FakeNotifyClient".*\nsent\n$/);
  });

  it('bundles its inbox entry for a browser', async () => {
    const esbuild = [resolve('node_modules/.bin/esbuild'), '--bundle', '--platform=browser'];
    const bundle = await succeed(plain, [...esbuild, 'nest-notify-client/inbox']);
    expect(bundle).toContain('InboxClient');
    expect(bundle).not.toContain('standardwebhooks');
  });

  it.each([
    ['node10', 'commonjs', 'types.ts'],
    ['node16', 'node16', 'types.cts types.mts'],
    ['bundler', 'preserve', 'types.ts'],
  ])('has types under %s', async (resolution, module, names) => {
    const files = names.split(' ');
    writeFiles(plain, Object.fromEntries(files.map((file) => [file, TYPED])));
    const flags = `--noEmit --strict --skipDefaultLibCheck --ignoreDeprecations 6.0 --module ${module} --moduleResolution ${resolution}`;
    expect(await succeed(plain, [...TSC, ...flags.split(' '), ...files])).toBe('');
  });

  it("has the server's types, field for field", async () => {
    const flat = join(plain, 'node_modules/nest-notify-client/module/server-types');
    const declarations = readFileSync(`${flat}.d.ts`, 'utf8');
    const checks = [...declarations.matchAll(/^export type (\w+)/gm)].flatMap(([, name]) => [
      `(own: Whole<Own.${name}>): Whole<Flat.${name}> => own;`,
      `(flat: Whole<Flat.${name}>): Whole<Own.${name}> => flat;`,
      `(own: Own.${name}): Flat.${name} => own;`,
      `(flat: Flat.${name}): Own.${name} => flat;`,
    ]);
    writeFiles(plain, {
      'same.mts': `
        import type * as Own from '${resolve('src/client/server-types.js')}';
        import type * as Flat from '${flat}.js';
        type Whole<T> = T extends object ? { [Key in keyof T]-?: Whole<T[Key]> } : T;
        ${checks.join('\n')}`,
      'same.json': JSON.stringify({
        extends: resolve('tsconfig.json'),
        compilerOptions: {
          noEmit: true,
          rootDir: '/',
          typeRoots: [resolve('node_modules/@types')],
        },
        include: ['same.mts', resolve('src/channels/**/*.d.ts')],
      }),
    });

    expect(declarations).toContain('export type NotifyBody');
    expect(declarations).not.toMatch(/\bany\b/);
    expect(await succeed(plain, [...TSC, '--project', 'same.json'])).toBe('');
  });
});

describe.each([
  [18, { react: 'react-18', 'react-dom': 'react-dom-18', '@types/react': 'types-react-18' }],
  [19, { react: 'react', 'react-dom': 'react-dom', '@types/react': '@types/react' }],
])('with React %i', (major, copies) => {
  const app = join(root, `react-${major}`);
  beforeAll(() => {
    cpSync(plain, app, { recursive: true });
    for (const [name, source] of Object.entries({ ...copies, csstype: 'csstype' })) {
      cpSync(join('node_modules', source), join(app, 'node_modules', name), { recursive: true });
    }
    const propTypes = 'node_modules/@types/prop-types';
    cpSync(propTypes, join(app, propTypes), { recursive: true });
  });

  it.each(['import', 'require'])('renders on a server through %s', async (load) => {
    const script = `Promise.resolve(${load}('nest-notify-client/react')).then(({ Inbox }) => {
      const bell = require('react').createElement(Inbox, { baseUrl: '/notify', token: 'secret' });
      console.log(require('react-dom/server').renderToString(bell));
    })`;
    expect(await succeed(app, ['node', '--no-experimental-require-module', '-e', script])).toBe(
      '<notify-inbox url="/notify"></notify-inbox>\n',
    );
  });

  it.each(['module', 'commonjs'])('is a client module with the widget, as %s', async (format) => {
    const entry = join(app, `node_modules/nest-notify-client/${format}/react.js`);
    expect(readFileSync(entry, 'utf8')).toMatch(/^("use strict";\n)?'use client';/);
    const esbuild = [resolve('node_modules/.bin/esbuild'), '--bundle', '--external:react'];
    const bundle = await succeed(app, [...esbuild, entry]);
    expect(bundle).toContain('customElements.define');
    expect(bundle).not.toContain('standardwebhooks');
  });

  it('has types', async () => {
    cpSync('test/package/react-types.tsx', join(app, 'types.tsx'));
    const flags = '--noEmit --strict --skipDefaultLibCheck --jsx react-jsx --module preserve';
    expect(await succeed(app, [...TSC, ...flags.split(' '), 'types.tsx'])).toBe('');
  });
});

it('sends from a stock Nest 11 app, and is faked in its stock Jest', async () => {
  const app = join(root, 'nest-11');
  const api = await service();
  cpSync('test/package/nest-11', app, { recursive: true });
  writeFiles(app, {
    'src/nest-client.ts': readFileSync('docs/examples/nest-client.ts'),
    'src/faked.spec.ts': readFileSync('docs/examples/nest-client-test.ts'),
    'src/real.spec.ts': `
      import { NestFactory } from '@nestjs/core';
      import { Orders, OrdersModule } from './nest-client';
      it('sends', async () => {
        const app = await NestFactory.create(OrdersModule);
        await app.get(Orders).ship('7', 'ada@example.com');
        await app.close();
      }, 120_000);`,
  });
  await succeed(app, ['npm', 'install', '--ignore-scripts', tarball]);

  const test = ['npm', 'test', '--silent', '--', '--runInBand', '--json', '--outputFile=run.json'];
  await succeed(app, test, { NOTIFY_URL: api.url });

  expect(JSON.parse(readFileSync(join(app, 'run.json'), 'utf8')).numPassedTests).toBe(2);
  const [{ id }] = (await api.get('/notifications')).body.items;
  expect(await api.ended(id)).toMatchObject({ message: { text: 'Order 7 has shipped' } });
});

it('sends from a Nest 12 app', async () => {
  const app = join(root, 'nest-12');
  const api = await service();
  writeFiles(app, {
    'package.json': readFileSync('test/package/app/package.json'),
    'tsconfig.json': readFileSync('test/package/app/tsconfig.json'),
    'nest-client.ts': readFileSync('docs/examples/nest-client.ts'),
    'main.ts': `
      import { NestFactory } from '@nestjs/core';
      import { Orders, OrdersModule } from './nest-client.js';
      const app = await NestFactory.createApplicationContext(OrdersModule, { logger: ['error'] });
      console.log((await app.get(Orders).ship('7', 'ada@example.com')).id);`,
  });
  await succeed(app, ['npm', 'install', '--ignore-scripts', tarball]);
  await succeed(app, [...TSC, '--skipLibCheck']);

  const id = await succeed(app, ['node', 'dist/main.js'], { NOTIFY_URL: api.url });
  expect((await api.ended(id.trim())).status).toBe('sent');
});
