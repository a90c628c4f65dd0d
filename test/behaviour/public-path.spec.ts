import { email } from '../support/api.js';
import { service } from '../support/service.js';

it.each([
  ['https://example.com/notify/', '/notify'],
  ['https://example.com/services/mail%20room', '/services/mail%20room'],
  ['https://example.com', ''],
])('gives a Location under %s, which a direct caller can follow too', async (PUBLIC_URL, path) => {
  const api = await service({ PUBLIC_URL });
  const { headers, body } = await api.post('/notify', email());

  expect(headers.get('location')).toBe(`${path}/notifications/${body.id}`);
  expect((await api.get(headers.get('location'))).body.id).toBe(body.id);
  expect((await api.post('/notify/batch', { notifications: [email()] })).status).toBeLessThan(300);
});
