// One mail with every part that an email can have: as a caller gives it, and as it should arrive.
export const DELIVERY_ID = '01b98d2f-6a80-7c22-b6d0-91e4f03a7c58-0';
const UNSUBSCRIBE_URL = 'https://notify.example.com/unsubscribe/token';
const BYTES = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte)).toString('base64');

export const FULL_MAIL = {
  from: { name: 'Shop', address: 'shop@example.com' },
  to: [{ name: 'Løvelace, Ada', address: 'ada@example.com' }],
  cc: [{ name: 'Bo', address: 'bo@example.com' }],
  bcc: ['audit@example.com'],
  replyTo: { name: '', address: 'help@example.com' },
  subject: 'Grüße 界',
  text: 'Danke schön',
  html: '<img src="cid:logo"><p>Danke schön</p>',
  headers: {
    'x-order': '7',
    'list-unsubscribe': `<${UNSUBSCRIBE_URL}>`,
  },
  attachments: [
    { filename: 'logo.png', type: 'image/png', content: BYTES, cid: 'logo' },
    { filename: 'Rechnung März.pdf', type: 'application/pdf', content: BYTES, cid: undefined },
  ],
  tags: { notify_delivery: DELIVERY_ID },
};

export function sendFullMail(strategy) {
  const { to, bcc, subject, text, html, attachments } = FULL_MAIL;
  const email = {
    cc: 'Bo <bo@example.com>',
    bcc,
    replyTo: 'help@example.com',
    headers: { 'X-Order': '7' },
    attachments: attachments.map(({ filename, content, cid }) => ({ filename, content, cid })),
  };
  return strategy.send(
    { name: to[0].name, email: to[0].address },
    { subject, text, html, email },
    { deliveryId: DELIVERY_ID, unsubscribeUrl: UNSUBSCRIBE_URL },
  );
}
