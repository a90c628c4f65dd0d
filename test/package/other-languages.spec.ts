import { resolve } from 'node:path';
import { FetchingJSONSchemaStore, InputData, JSONSchemaInput, quicktype } from 'quicktype-core';
import { folderWith, run } from '../support/run.js';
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

it('sends with Python classes that quicktype generates from the OpenAPI document', async () => {
  const api = await service();
  const { components } = (await api.get('/openapi.json')).body;
  const schemas = new JSONSchemaInput(new FetchingJSONSchemaStore());
  const properties = Object.fromEntries(
    ['NotifyRequest', 'Notification'].map((name) => [
      name,
      { $ref: `#/components/schemas/${name}` },
    ]),
  );
  await schemas.addSource({
    name: 'Api',
    schema: JSON.stringify({ type: 'object', properties, components }),
  });
  const inputData = new InputData();
  inputData.addInput(schemas);
  const { lines } = await quicktype({ inputData, lang: 'python' });
  const main = `
import json, sys, urllib.request
from models import Notification, NotifyRequest
device = {"provider": "fcm", "token": "abc"}
request = NotifyRequest.from_dict({"method": "push", "user": {"devices": [device]}, "message": {"subject": "Hi"}})
call = urllib.request.Request(sys.argv[1], json.dumps(request.to_dict()).encode(), {"Content-Type": "application/json", "Prefer": "wait=10"})
print(Notification.from_dict(json.load(urllib.request.urlopen(call))).deliveries[0].to)`;

  const cwd = folderWith({ 'models.py': lines.join('\n'), 'main.py': main });
  const { stdout, stderr } = await run(['/usr/bin/python3', 'main.py', `${api.url}/notify`], {
    cwd,
  });
  expect({ stdout, stderr }).toEqual({ stdout: 'abc\n', stderr: '' });
});
