import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { verifyWebhook, WebhookVerificationError } from 'nest-notify-client';

const server = createServer(async (request, response) => {
  try {
    const body = await buffer(request);
    const { type, data } = verifyWebhook(body, request.headers, process.env.WEBHOOK_SECRET);
    console.log(type, data.notificationId);
    response.writeHead(204).end();
  } catch (error) {
    console.error(error.message);
    response.writeHead(error instanceof WebhookVerificationError ? 401 : 500).end();
  }
});

server.listen(process.env.PORT ?? 4000, '127.0.0.1', () => {
  console.log(`Listening on http://127.0.0.1:${server.address().port}`);
});
