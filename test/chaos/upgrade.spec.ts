import { startSmtpFake } from '../fakes/smtp.js';
import { closing } from '../support/cleanup.js';
import { fillWithFirstFormat } from '../support/first-format.js';
import { emptyDatabase, launch, spawned } from '../support/launch.js';
import { until } from '../support/until.js';
import { PATIENCE, TEST_TIMEOUT_MS } from './scale.js';

const COPIES = 20_000;

jest.setTimeout(TEST_TIMEOUT_MS);

test.each(['sqlite', 'postgres'])(
  'a kill during an upgrade loses nothing on %s',
  async (engine) => {
    const database = await emptyDatabase(engine);
    const { notifications } = await fillWithFirstFormat(database, COPIES);
    const smtp = await closing(startSmtpFake());
    const env = { ...smtp.settings, DATABASE_URL: database.url, RETENTION_DAYS: '36500' };
    const census = async () =>
      (
        await database.query(`select (select max(version) from schema_version) as format,
        (select count(*) from notifications) as notifications, (select count(*) from tags) as tags,
        (select sum(length(record)) from notifications) as records,
        (select sum(length(content)) from contents) as contents`)
      )[0];
    const before = await census();

    const first = spawned(env);
    // From the pipe's own event: a poll could come after a fast machine has finished.
    first.child.stdout.on('data', () => / of \d+ rows/.test(first.output()) && first.close());
    const { output } = await first.exited;
    expect(output).toMatch(/Upgrading the store from format 1 to \d+/);
    expect(output).not.toContain('Upgraded');
    expect(await census()).toEqual(before);

    const api = await launch(env);
    expect(api.output()).toMatch(/Upgraded the store from format 1 to \d+ in/);
    await until(
      async () => (await api.read(notifications.retrying.id)).status === 'sent',
      PATIENCE,
    );
    const tag = `template:${notifications.letter.template.name}`;
    const [{ found }] = await database.query(
      `select count(*) as found from tags where tag = '${tag}'`,
    );
    expect(Number(found)).toBe(COPIES + 1);
  },
);
