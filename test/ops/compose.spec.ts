import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { leaseMs } from '../../src/config/deadlines.js';
import { parseSettings, readEnvironment } from '../../src/config/load-settings.js';
import { startSmtpFake } from '../fakes/smtp.js';
import { apiOf, email, sms } from '../support/api.js';
import { closing } from '../support/cleanup.js';
import { emptyDatabase, launch } from '../support/launch.js';
import { blockWith } from './manual.js';
import { folderWith, run } from './tools.js';

/** The services as Compose resolves them, in a project folder with this .env. */
async function resolved(dotEnv, flags = '', files = {}) {
  const folder = await folderWith({
    'docker-compose.yml': readFileSync('docker-compose.yml'),
    ...(dotEnv && { '.env': dotEnv }),
    ...files,
  });
  const { services } = parse(await run(`docker-compose ${flags} config`, folder));
  return { folder, services };
}

describe.each([
  ['no .env', undefined, 3000],
  ['the example .env', readFileSync('.env.example', 'utf8'), 3000],
  ['a .env with its own address', 'HOST=localhost\nPORT=8080\nROLE=worker\n', 8080],
])('with %s', (_name, dotEnv, hostPort) => {
  it.each(['', '--profile cluster'])('`docker-compose %s config` is sound', async (flags) => {
    const { folder, services } = await resolved(dotEnv, flags);
    const { notify, api, worker, postgres } = services;

    expect(notify.profiles).toBeUndefined();
    for (const each of [api, worker, postgres]) expect(each.profiles).toEqual(['cluster']);
    expect([notify, api, worker, postgres].map(({ ports }) => ports)).toEqual([
      [`127.0.0.1:${hostPort}:3000/tcp`],
      ['127.0.0.1:3100-3109:3000/tcp'],
      undefined,
      undefined,
    ]);

    for (const [each, role, engine] of [
      [notify, 'all', 'sqlite'],
      [api, 'api', 'postgres'],
      [worker, 'worker', 'postgres'],
    ]) {
      expect(each.volumes).toContain(`${folder}:${each.working_dir}:ro`);
      const settings = parseSettings(readEnvironment(folder, each.environment));
      expect(settings).toMatchObject({ host: '0.0.0.0', port: 3000, role, database: { engine } });

      const threeRelays = { ...settings, channels: { email: { smtp: [{}, {}, {}] } } };
      const [, minutes] = /^(\d+)m$/.exec(each.stop_grace_period);
      expect(minutes * 60_000).toBeGreaterThan(leaseMs(threeRelays));
    }
  });
});

describe('the database', () => {
  const OWN = 'postgres://ada:secret@db.example.com/notify';
  const databaseOf = (folder, environment) =>
    parseSettings(readEnvironment(folder, environment)).database;

  it.each([
    ['nothing', '', { path: '/app/data/notify.db' }],
    ['DATABASE_URL', `DATABASE_URL=${OWN}`, { url: OWN }],
    ['DATABASE_URL_FILE', 'DATABASE_URL_FILE=FOLDER/url', { url: OWN }],
  ])(
    "follows %s in .env, and stays the profile's own for replicas",
    async (_name, line, expected) => {
      const dotEnv = line.replace('FOLDER', await folderWith({ url: `${OWN}\n` }));
      const { folder, services } = await resolved(dotEnv);

      expect(databaseOf(folder, services.notify.environment)).toMatchObject(expected);
      expect(databaseOf(folder, services.api.environment).url).toBe(
        'postgres://notify@postgres/notify',
      );
    },
  );

  it("comes from the manual's secret, as does the admin key", async () => {
    const secrets = await folderWith({ database_url: `${OWN}\n`, admin_key: 'from-a-secret\n' });
    const override = blockWith('/run/secrets/').replaceAll('../secrets', secrets);
    const files = { 'docker-compose.override.yml': override };
    const { folder, services } = await resolved('ADMIN_KEY=older', '', files);

    // Compose would mount each of the service's secrets there.
    const mounts = services.notify.secrets.map(({ source }) => [
      `/run/secrets/${source}`,
      join(secrets, source),
    ]);
    const environment = Object.entries(services.notify.environment).map(([name, value]) => [
      name,
      new Map(mounts).get(value) ?? value,
    ]);
    const settings = parseSettings(readEnvironment(folder, Object.fromEntries(environment)));
    expect(settings).toMatchObject({ database: { url: OWN }, adminKeys: ['from-a-secret'] });
  });
});

describe("the built service, with the container's environment and folder", () => {
  async function up(dotEnv?) {
    const { folder, services } = await resolved(dotEnv);
    const { url } = await emptyDatabase('sqlite');
    const env = { NODE_ENV: 'production', ...services.notify.environment };
    const api = await launch({ ...env, PORT: '0', DATABASE_URL: url }, { cwd: folder });
    return apiOf(api.url.replace('0.0.0.0', '127.0.0.1'), /Admin key: (\S+)/.exec(api.output())[1]);
  }

  it('prints its admin key and uses the sandbox when there is no .env', async () => {
    const api = await up();

    expect((await api.send(email())).deliveries).toMatchObject([{ provider: 'sandbox' }]);
  });

  it('really sends with a provider in .env, and in production refuses other channels', async () => {
    const smtp = await closing(startSmtpFake());
    const api = await up(`SMTP_URL=${smtp.url}\nEMAIL_FROM=shop@example.com\nNODE_ENV=production`);

    await api.send(email());

    expect(smtp.mails).toHaveLength(1);
    expect((await api.post('/notify', sms())).body.code).toBe('channel_not_configured');
  });
});
