import { z } from 'zod';
import { instant } from '../http/response.schema.js';
import { deliverySchema } from '../outbox/views.schema.js';
import type { WebhookPayload } from '../webhooks/webhook-payload.js';
import { STATUS_EVENT } from './answer-examples.js';
import type { Operation } from './operation.js';

export const statusEventSchema = z
  .object({
    type: z.enum(
      deliverySchema.shape.status.options.map((status) => `delivery.${status}` as const),
    ),
    timestamp: instant,
    data: z.object({
      notificationId: z.string(),
      delivery: deliverySchema,
      metadata: z.record(z.string(), z.string()),
    }),
  })
  .meta({ id: 'StatusEvent' }) satisfies z.ZodType<WebhookPayload>;

const HEADERS = {
  'webhook-id': 'The same each time this event is posted',
  'webhook-timestamp': 'When it was signed, in seconds since 1970',
  'webhook-signature': 'One "v1,<base64>" for each WEBHOOK_SECRET, with spaces between',
};

export const STATUS_WEBHOOK: Operation = {
  operationId: 'deliveryStatus',
  tags: ['Webhooks'],
  summary: 'A delivery has a new status',
  description: 'Posted to WEBHOOK_URL at least once, and signed as Standard Webhooks describes.',
  security: [],
  parameters: Object.entries(HEADERS).map(([name, description]) => ({
    name,
    in: 'header',
    required: true,
    description,
    schema: { type: 'string' },
  })),
  requestBody: {
    required: true,
    content: {
      'application/json': {
        schema: { $ref: '#/components/schemas/StatusEvent' },
        example: STATUS_EVENT,
      },
    },
  },
  responses: {
    '2XX': { description: 'Taken' },
    410: { description: 'Not wanted; this event is not posted again' },
    default: { description: 'It is posted again later, after Retry-After if you give one' },
  },
};
