import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { email } from '../support/api.js';
import { folderWith, run } from '../support/run.js';
import { service } from '../support/service.js';

/** A folder that holds only these parts of the package, so that loading any other fails. */
function installed(...parts) {
  const folder = folderWith();
  for (const part of ['package.json', ...parts]) {
    cpSync(part, join(folder, part), { recursive: true });
  }
  return folder;
}

it.each(['import', 'require'])('%s of the client needs neither server nor Nest', async (load) => {
  const api = await service();
  const cwd = installed('dist/client', 'node_modules/standardwebhooks');
  const script = `Promise.resolve(${load}('nest-notify/client'))
    .then(({ NotifyClient }) => new NotifyClient({ baseUrl: '${api.url}' }))
    .then((client) => client.notify(${JSON.stringify(email())}, { waitSeconds: 30 }))
    .then(({ status }) => console.log(status))`;

  expect(await run([process.execPath, '-e', script], { cwd })).toMatchObject({ stdout: 'sent\n' });
});

it('runs the commands that call a service with no Nest and no database driver', async () => {
  const api = await service();
  const packages = ['commander', 'fastest-levenshtein', 'jsonc-parser'].map(
    (name) => `node_modules/${name}`,
  );
  const cwd = installed('dist', ...packages);

  for (const args of ['--help', 'keys admin', 'status', 'send --email ada@example.com Hi']) {
    const command = [process.execPath, 'dist/cli/main.js', ...args.split(' ')];
    expect(await run(command, { cwd, env: { NOTIFY_URL: api.url } })).toMatchObject({ code: 0 });
  }
});
