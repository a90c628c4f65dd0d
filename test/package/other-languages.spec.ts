import { resolve } from 'node:path';
import { run } from '../support/run.js';
import { service } from '../support/service.js';
import { curlIn } from './support.js';

const KEYS = { API_KEYS: 'shop:shop-key', ADMIN_KEY: 'admin-key' };

it('sends with the curl call of docs/calling.md', async () => {
  const api = await service(KEYS);
  const env = { NOTIFY_API_KEY: 'shop-key' };
  const { stdout } = await run(curlIn('docs/calling.md', api), { env });
  expect(JSON.parse(stdout)).toMatchObject({ status: 'sent', service: 'shop' });
});

it("sends with Python's standard library, and reports a problem", async () => {
  const api = await service(KEYS);
  const python = (NOTIFY_API_KEY) =>
    run(['/usr/bin/python3', resolve('docs/examples/notify.py')], {
      env: { NOTIFY_URL: api.url, NOTIFY_API_KEY },
    });

  expect((await python('shop-key')).stdout).toMatch(/ sent\n$/);
  expect(await api.caught()).toMatchObject([{ to: '+12025550143' }]);
  expect(await python('wrong')).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^unauth/),
  });
});
