import { ADA, email } from '../support/api.js';
import { inboxOf } from '../support/inbox.js';
import { service } from '../support/service.js';

const FORM = { 'content-type': 'application/x-www-form-urlencoded' };

async function started(profile = {}) {
  const api = await service();
  await api.put('/categories/beta', { label: 'Beta', optIn: true });
  await api.put('/users/42', { ...ADA, ...profile });
  const outcome = async (user = { id: '42' }) => {
    const [{ status, error }] = (await api.send(email({ user, category: 'beta' }))).deliveries;
    return error?.code ?? status;
  };
  return { api, outcome };
}

it.each([
  [undefined, 'not_opted_in'],
  [{ '*': { '*': true } }, 'not_opted_in'],
  [{ beta: { sms: true } }, 'not_opted_in'],
  [{ beta: { email: true } }, 'sent'],
  [{ beta: { '*': true } }, 'sent'],
  [{ beta: { '*': true, email: false } }, 'opted_out'],
])('with the preferences %j, an opt-in category is %s', async (preferences, expected) => {
  expect(await (await started({ preferences })).outcome()).toBe(expected);
});

it('shows as off in the inbox, where turning it on outlasts a profile sync', async () => {
  const { api, outcome } = await started();
  const inbox = await inboxOf(api);
  expect((await inbox.get('/inbox/preferences')).body.preferences.beta.email).toBe(false);
  await inbox.patch('/inbox/preferences', { preferences: { beta: { email: true } } });
  await api.put('/users/42', ADA);
  expect(await outcome()).toBe('sent');
});

it('is turned on at the page by a person with no id, and is on again after Undo', async () => {
  const { api, outcome } = await started();
  const guest = { email: 'bo@example.com' };
  await api.put('/templates/link', { text: '{{ preferences_url }}' });
  const { message } = await api.send({ user: guest, template: 'link' });
  await api.post(new URL(message.text).pathname, 'on=email/beta', FORM);
  expect(await outcome(guest)).toBe('sent');

  const [{ content }] = await api.caught();
  const { pathname } = new URL(content.headers['List-Unsubscribe'].slice(1, -1));
  await api.post(pathname, 'List-Unsubscribe=One-Click', FORM);
  expect(await outcome(guest)).toBe('unsubscribed');
  await api.post(`${pathname}/undo`, '', FORM);
  expect(await outcome(guest)).toBe('sent');
});

it("gets no lasting consent from Undo if it was only the profile's", async () => {
  const { api, outcome } = await started({ preferences: { beta: { email: true } } });
  await outcome();
  const [{ content }] = await api.caught();
  const { pathname } = new URL(content.headers['List-Unsubscribe'].slice(1, -1));
  await api.post(pathname, 'List-Unsubscribe=One-Click', FORM);
  await api.put('/users/42', ADA);
  await api.post(`${pathname}/undo`, '', FORM);
  expect(await outcome()).toBe('not_opted_in');
});
