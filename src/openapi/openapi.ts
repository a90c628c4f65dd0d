import { readFileSync } from 'node:fs';
import type { INestApplication } from '@nestjs/common';
import { DocumentBuilder, SwaggerModule, type OpenAPIObject } from '@nestjs/swagger';
import { Settings } from '../config/settings.js';
import { problemSchema } from '../notify/notify.schema.js';
import { convertSchema } from './json-schema.js';
import { completeOperation, SHARED_RESPONSES, type Operation } from './operation.js';
import { STATUS_WEBHOOK, statusEventSchema } from './webhook.js';

const DESCRIPTION = `Sends email, SMS and push. Once it answers 202, the notification is sent or
\`GET /notifications/{id}\` shows exactly why not.

An unknown field is refused by name, and \`null\` counts as absent. Errors are RFC 9457 problem
details with a stable \`code\`. Every answer carries an \`X-Request-Id\`, which is yours if you sent
one. A service on loopback with no key set asks for none.`;

/** A controller's routes are tagged with its name. */
const TAGS: Record<string, string> = {
  Notify: 'Send notifications',
  Notifications: 'Follow, cancel and retry what was accepted',
  Strategies: 'The ways of sending, and which is the default',
  Templates: 'Versioned Liquid templates, by language',
  Users: 'Stored addresses, devices, preferences and quiet hours',
  Inbox: "A user's in-app notifications, for their browser",
  Topics: 'Named sets of users, to broadcast to',
  Broadcasts: 'Send to each member of a topic, follow it and cancel it',
  Categories: 'What recipients can switch on and off, in words that they understand',
  Suppressions: 'Addresses that are not sent to',
  Imports: 'Users and suppressions in bulk',
  Sandbox: 'What was caught in place of being sent',
  Stats: 'Outcomes and backlog',
  Receipts: 'What providers call',
  Bounces: 'Mail that came back to a plain SMTP sender',
  Unsubscribe: 'What recipients and their mail programs open',
  Keys: 'What a key may do',
  Preferences: 'The page on which recipients switch categories on and off',
  Health: 'Probes',
  Metrics: 'For Prometheus',
  Webhooks: 'What the service posts to you',
};

/** Serves /openapi.json and /docs. The document is built when it is first asked for. */
export function serveOpenApi(app: INestApplication): void {
  SwaggerModule.setup('docs', app, () => createDocument(app), {
    jsonDocumentUrl: 'openapi.json',
    raw: ['json'],
    customSiteTitle: 'nest-notify API',
    // The page would otherwise show the document to a validator on another host.
    swaggerOptions: { validatorUrl: null },
  });
}

function createDocument(app: INestApplication): OpenAPIObject {
  const document = SwaggerModule.createDocument(app, outline(app.get(Settings)), {
    operationIdFactory: (_controller, method) => method,
    standardSchemaConverter: convertSchema,
  });
  const used = new Set(STATUS_WEBHOOK.tags);
  for (const [path, methods] of Object.entries(document.paths)) {
    for (const [method, operation] of Object.entries(methods as Record<string, Operation>)) {
      completeOperation(operation, method, path);
      operation.tags?.forEach((tag) => used.add(tag));
    }
  }

  const schemas = {
    ...convertSchema(problemSchema).components,
    ...convertSchema(statusEventSchema).components,
    ...document.components?.schemas,
  };
  return {
    ...document,
    tags: Object.entries(TAGS)
      .filter(([name]) => used.has(name))
      .map(([name, description]) => ({ name, description })),
    webhooks: { deliveryStatus: { post: STATUS_WEBHOOK } },
    components: { ...document.components, schemas, responses: SHARED_RESPONSES },
  };
}

function outline({ publicUrl = '/' }: Settings) {
  const manifest = readFileSync(new URL('../../package.json', import.meta.url), 'utf8');
  const bearer = (description: string) =>
    ({ type: 'http', scheme: 'bearer', description }) as const;
  return new DocumentBuilder()
    .setOpenAPIVersion('3.1.0')
    .setTitle('nest-notify')
    .setDescription(DESCRIPTION)
    .setVersion((JSON.parse(manifest) as { version: string }).version)
    .setLicense('MIT', 'https://opensource.org/license/mit')
    .addServer(publicUrl)
    .addSecurity(
      'inboxToken',
      bearer('From POST /users/{id}/inbox-token. A browser must be on a site in INBOX_ORIGINS'),
    )
    .addSecurity('sendOnlyKey', bearer('A key from SEND_ONLY_KEYS'))
    .addSecurity('serviceKey', bearer('A key from API_KEYS. It sees its own notifications'))
    .addSecurity(
      'adminKey',
      bearer(
        'ADMIN_KEY, or the key printed at the first start. For any GET, also one from READ_ONLY_KEYS',
      ),
    )
    .build();
}
