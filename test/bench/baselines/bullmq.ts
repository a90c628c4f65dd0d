// Queues on Redis, and sends from a worker in the same process. It checks and logs nothing.
import { Body, Controller, HttpCode, Post } from '@nestjs/common';
import { Queue, Worker } from 'bullmq';
import { sendMail, serve } from './serve.js';

const connection = { host: '127.0.0.1', port: Number(process.env.REDIS_PORT) };
const queue = new Queue('mail', { connection });
const worker = new Worker('mail', async ({ data }) => (await sendMail(data)).messageId, {
  connection,
  concurrency: 16,
});

@Controller('notify')
class NotifyController {
  @Post()
  @HttpCode(202)
  async notify(@Body() body) {
    const job = await queue.add('mail', body, {
      attempts: 10,
      backoff: { type: 'exponential', delay: 1000 },
    });
    return { id: job.id };
  }
}

await worker.waitUntilReady();
await serve(NotifyController);
