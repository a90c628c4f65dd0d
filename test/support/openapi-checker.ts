import Ajv from 'ajv/dist/2020.js';
import addFormats from 'ajv-formats';

/** Holds real answers against an OpenAPI document, and remembers which operations it has seen work. */
export function checkerOf(document) {
  // The document leaves room for fields that are added later. Today's answers must need none.
  const closed = JSON.parse(JSON.stringify(document.components.schemas), (_key, schema) =>
    schema?.type === 'object' && schema.properties
      ? { additionalProperties: false, ...schema }
      : schema,
  );
  const ajv = addFormats(new Ajv({ strict: false, allErrors: true }));
  ajv.addSchema({ components: { schemas: closed } }, 'api');

  const operations = Object.entries(document.paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => ({ path, method, ...operation })),
  );
  const unseen = new Set(operations.map(({ operationId }) => operationId));

  function faultsOf(schema, value) {
    const validate = schema.$ref ? ajv.getSchema(`api${schema.$ref}`) : ajv.compile(schema);
    return validate(value) ? [] : validate.errors;
  }

  function check(operation, { status, headers, body }) {
    const where = `${operation.operationId} ${status}`;
    const { $ref, ...own } = operation.responses[status] ?? {};
    const response = $ref ? document.components.responses[$ref.split('/').at(-1)] : own;
    if (!response.description) throw new Error(`${where} is not in the document`);

    for (const [name, { required }] of Object.entries(response.headers ?? {})) {
      if (required && !headers.has(name)) throw new Error(`${where} lacks ${name}`);
    }
    const type = headers.get('content-type')?.split(';')[0];
    if (response.content || body) {
      if (!response.content?.[type]) throw new Error(`${where} is not documented as ${type}`);
      const faults = faultsOf(response.content[type].schema, body);
      if (faults.length) throw new Error(`${where}: ${JSON.stringify({ faults, body })}`);
    }
    if (status < 400) unseen.delete(operation.operationId);
  }

  return { operations, unseen, faultsOf, check };
}
