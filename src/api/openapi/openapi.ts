import type { INestApplication } from '@nestjs/common';
import { DocumentBuilder, SwaggerModule, type OpenAPIObject } from '@nestjs/swagger';
import { z } from 'zod';

/** Serves /openapi.json and /docs. The document is built when it is first asked for. */
export function serveOpenApi(app: INestApplication): void {
  SwaggerModule.setup('docs', app, () => createDocument(app), {
    jsonDocumentUrl: 'openapi.json',
    raw: ['json'],
    customSiteTitle: 'nest-notify API',
    swaggerOptions: { validatorUrl: null },
  });
}

function createDocument(app: INestApplication): OpenAPIObject {
  const base = new DocumentBuilder()
    .setTitle('nest-notify')
    .addBearerAuth({ type: 'http', scheme: 'bearer' }, 'key')
    .build();
  return SwaggerModule.createDocument(app, base, {
    operationIdFactory: (_controller, method) => method,
    standardSchemaConverter: (schema) => {
      const { definitions, ...converted } = z.toJSONSchema(schema as z.ZodType, {
        io: 'input',
        target: 'openapi-3.0',
      });
      return { schema: converted, components: definitions as Record<string, unknown> };
    },
  });
}
