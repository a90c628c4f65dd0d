import { appendFileSync, existsSync, rmSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { spawnService } from '../support/built-service.js';
import { afterTest } from '../support/cleanup.js';
import { until } from '../support/until.js';
import { scratchFolder, snapshot, start, succeed } from './support.js';

jest.setTimeout(10 * 60_000);

const PAGES = ['/console', '/console/main.js', '/console/main.css', '/inbox/widget.js'];
const NEST = [process.execPath, 'node_modules/@nestjs/cli/bin/nest.js'];
const clone = scratchFolder();

async function statusOfEachPage(service) {
  const statuses = {};
  for (const page of PAGES) statuses[page] = (await service.get(page)).status;
  return statuses;
}
const ALL_LOAD = Object.fromEntries(PAGES.map((page) => [page, 200]));

beforeAll(async () => {
  await snapshot(clone);
  symlinkSync(resolve('node_modules'), join(clone, 'node_modules'));
});
beforeEach(() => rmSync(join(clone, 'dist'), { recursive: true, force: true }));

it('nest build compiles a generated resource into a service whose console and widget load', async () => {
  const options = ['--type=rest', '--crud'];
  await succeed(clone, [...NEST, 'generate', 'resource', 'orders', ...options]);
  await succeed(clone, [...NEST, 'build']);
  expect(existsSync(join(clone, 'dist/orders/orders.controller.js'))).toBe(true);

  const started = spawnService({}, { cwd: clone, command: [process.execPath, 'dist/main.js'] });
  afterTest(started.close);
  const service = await started.listening();
  expect(await statusOfEachPage(service)).toEqual(ALL_LOAD);
  expect((await service.get('/orders')).body).toMatch(/all orders/);
});

it('nest start --watch serves the console and the widget, and restarts on an edit', async () => {
  const service = await start(clone, [...NEST, 'start', '--watch']);
  expect(await statusOfEachPage(service)).toEqual(ALL_LOAD);

  appendFileSync(join(clone, 'src/app.module.ts'), "console.log('Edited');\n");
  await until(() => /Edited[^]*Listening on/.test(service.output()), { timeoutMs: 300_000 });
});
