import { ImapMailbox } from '../../src/bounces/imap-mailbox.js';
import { startImapFake } from '../fakes/imap.js';
import { closing } from '../support/cleanup.js';
import { service } from '../support/service.js';
import { until } from '../support/until.js';

/** Runs the reader's rounds until `done`, on a mailbox whose first mail gets `answer`. */
async function readUntil(answer, done) {
  const imap = await closing(startImapFake(['Subject: One\r\n\r\n', 'Subject: Two\r\n\r\n']));
  imap.refusals[1] = answer;
  const api = await service({ BOUNCE_IMAP_URL: imap.url });
  await until(async () => done(imap.fetched) || void (await api.skip(15_000)), { intervalMs: 50 });
  return { fetched: imap.fetched, log: JSON.stringify(api.log) };
}

it.each(['NO [CORRUPTION] Damaged', 'NO Cannot read it', 'BYE'])(
  'skips a mail that is answered with %s three times, and reads the next',
  async (answer) => {
    const { fetched, log } = await readUntil(answer, (uids) => uids.includes(2));

    expect(fetched).toEqual([1, 1, 1, 2]);
    expect(log).toContain('UID 1 cannot be read, and is skipped');
    expect(log).not.toContain('host and port');
  },
);

it('goes on trying a mail whose failure the server calls temporary', async () => {
  const { fetched } = await readUntil('NO [UNAVAILABLE] Later', (uids) => uids.length > 4);

  expect(fetched).not.toContain(2);
});

it.each([
  ['NO [UNAVAILABLE] Later', 'temporary failure (UNAVAILABLE)'],
  ['NO [LIMIT] Too many connections', 'temporary failure (LIMIT)'],
  ['NO [SERVERBUG] Oops', 'internal error'],
  ['NO [AUTHENTICATIONFAILED] Wrong', 'check the user and password'],
])('explains %s at login as "%s"', async (answer, explanation) => {
  const imap = await closing(startImapFake([]));
  imap.login = answer;

  await expect(ImapMailbox.verify({ url: imap.url })).rejects.toThrow(explanation);
});
