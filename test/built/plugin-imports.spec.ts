import { readFileSync } from 'node:fs';
import { emptyDatabase, launch } from '../support/launch.js';
import { cli, folderWith } from '../support/run.js';

const THROWING = `async () => { throw new SendError('rejected', 'refused', typeof NotifyClient) }`;
const PLUGINS = {
  // A clone that was never built, as Compose mounts it.
  'clone/package.json': readFileSync('package.json'),
  'clone/slack.js': readFileSync('docs/examples/slack.js'),
  'clone/compiled.cjs': `
    const { SendError } = require('nest-notify');
    const { NotifyClient } = require('nest-notify/client');
    module.exports = { compiled: ${THROWING} };`,
  // No package at all, and the import is a step away from the plugin.
  'alone/plugin.mjs': `export { default } from './helper.mjs';`,
  'alone/helper.mjs': `
    import { SendError } from 'nest-notify';
    import { NotifyClient } from 'nest-notify/client';
    export default { alone: ${THROWING} };`,
  // Another copy, whose tokens the service would not know.
  'app/node_modules/nest-notify/index.js': `exports.EMAIL_STRATEGY = Symbol('other');`,
  'app/node_modules/own/index.js': `exports.subject = 'From its own dependency';`,
  'app/plugin.mjs': `
    import { Inject } from '@nestjs/common';
    import { EMAIL_STRATEGY } from 'nest-notify';
    import { subject } from 'own';
    class Relay {
      constructor(email) { this.email = email; }
      send(user, text) { return this.email.send(user, { subject, text }); }
    }
    Inject(EMAIL_STRATEGY)(Relay, undefined, 0);
    export default { relay: Relay };`,
};

it("gives a plugin the running service's exports, wherever it sits", async () => {
  const cwd = folderWith(PLUGINS);
  const env = {
    DATABASE_URL: (await emptyDatabase('sqlite')).url,
    PLUGINS: 'clone/slack.js,clone/compiled.cjs,alone/plugin.mjs,app/plugin.mjs',
    SLACK_WEBHOOK_URL: 'http://127.0.0.1:1/never-called',
  };
  const service = await launch(env, { cwd });

  const user = { email: 'ada@example.com' };
  const { id } = await service.accept({
    method: ['compiled', 'alone', 'relay'],
    user,
    message: 'Hi',
  });
  const refused = { status: 'failed', error: { code: 'refused', message: 'function' } };
  expect((await service.ended(id)).deliveries).toMatchObject([
    refused,
    refused,
    { status: 'sent' },
  ]);
  const blank = await service.post('/notify', { method: 'slack', user, message: { subject: 'A' } });
  expect(blank.body.errors).toMatchObject([{ message: 'Slack needs text' }]);
  expect(await cli(['doctor'], { cwd, env })).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/ok +relay/),
  });
});
