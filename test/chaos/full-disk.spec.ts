import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterTest } from '../support/cleanup.js';
import { launch } from '../support/launch.js';
import { until } from '../support/until.js';
import { audit } from './audit.js';
import { startProviders } from './providers.js';
import { PATIENCE, printCounts, TEST_TIMEOUT_MS } from './scale.js';
import { requestFor, startTraffic } from './traffic.js';

const DISK_BYTES = 32 * 1024 * 1024;

jest.setTimeout(TEST_TIMEOUT_MS);

/** A tmpfs where mounting is allowed. Elsewhere a limit on file size makes the writes fail. */
function smallDisk() {
  const folder = mkdtempSync(join(tmpdir(), 'nest-notify-disk-'));
  afterTest(() => rmSync(folder, { recursive: true }));
  const url = `sqlite:${join(folder, 'notify.db')}`;
  try {
    execFileSync('mount', ['-t', 'tmpfs', '-o', `size=${DISK_BYTES}`, 'tmpfs', folder]);
  } catch {
    const limit = ({ child }, size) => execFileSync('prlimit', [`-p${child.pid}`, `-f${size}:`]);
    const [fill, free] = [(it) => limit(it, 4096), (it) => limit(it, 'unlimited')];
    return { kind: 'file-size limit', url, fill, free };
  }
  afterTest(() => execFileSync('umount', [folder]));
  const filler = join(folder, 'filler');
  return {
    kind: 'tmpfs',
    url,
    fill: () => expect(() => writeFileSync(filler, Buffer.alloc(DISK_BYTES))).toThrow('ENOSPC'),
    free: () => rmSync(filler),
  };
}

async function fillUnderLoad() {
  const disk = smallDisk();
  const providers = await startProviders();
  const env = { ...providers.settings, DATABASE_URL: disk.url };
  const running = { service: await launch(env) };
  const traffic = startTraffic(Infinity, () => [running.service], providers);
  await until(() => traffic.accepted.size >= 50, PATIENCE);
  disk.fill(running.service);
  await until(() => traffic.answers.size > 1, PATIENCE);
  expect([...traffic.answers]).toEqual([202, 503]);
  return { disk, providers, env, running, traffic };
}

test('a full disk gives 503 and fails readiness, and all resumes when space returns', async () => {
  const { disk, providers, running, traffic } = await fillUnderLoad();
  const { service } = running;

  const refused = await service.post('/notify', {
    ...requestFor(0),
    message: 'x'.repeat(1e6),
    method: 'email',
  });
  expect(refused).toMatchObject({ status: 503, body: { code: 'storage_unavailable' } });
  expect(refused.headers.get('retry-after')).toBe('1');
  // A load balancer must not see it come and go.
  for (let probe = 0; probe < 20; probe++) {
    expect((await service.get('/health/ready')).status).toBe(503);
  }
  expect((await service.get('/health/live')).status).toBe(200);
  expect((await service.get(`/notifications/${traffic.accepted.get(0)}`)).status).toBe(200);

  disk.free(service);
  await traffic.finish();
  expect((await service.get('/health/ready')).status).toBe(200);
  const counts = await audit(service, traffic.accepted, providers);
  printCounts(`Full disk (${disk.kind})`, counts);
  expect(counts).toMatchObject({ sent: counts.accepted, duplicates: 0, uncertain: 0 });
  expect([...traffic.answers]).toEqual([202, 503]);
});

test('every 202 that was given on a filling disk survives a kill', async () => {
  const { disk, providers, env, running, traffic } = await fillUnderLoad();
  await running.service.kill('SIGKILL');
  // A limit on file size ends with its process.
  if (disk.kind === 'tmpfs') disk.free(running.service);
  running.service = await launch(env);
  await traffic.finish();
  expect(await audit(running.service, traffic.accepted, providers)).toMatchObject({ lost: 0 });
});
