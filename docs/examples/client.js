import { NotifyClient, NotSentError } from 'nest-notify-client';

const client = new NotifyClient({
  baseUrl: process.env.NOTIFY_URL ?? 'http://localhost:3000',
  apiKey: process.env.NOTIFY_API_KEY,
});

try {
  const { id, status } = await client.notify(
    { method: 'email', user: { email: 'ada@example.com' }, message: 'Your order has shipped' },
    { idempotencyKey: 'order-1042-shipped', waitSeconds: 10 },
  );
  console.log(id, status);
} catch (error) {
  if (!(error instanceof NotSentError)) throw error;
  console.error(error.notification.deliveries[0].error);
  process.exitCode = 1;
}
