import { STATUS_CODES } from 'node:http';
import type { OpenAPIObject } from '@nestjs/swagger';
import { LIMITS } from '../notification/limits.js';
import { PROBLEM_TYPE } from '../http/problem.filter.js';
import { ANSWER_EXAMPLES } from './answer-examples.js';
import { PROBLEM_EXAMPLES } from './problem-examples.js';
import { PATH_EXAMPLES, REQUEST_EXAMPLES } from './request-examples.js';

export type Operation = NonNullable<OpenAPIObject['paths'][string]['get']>;
type Response = Exclude<Operation['responses'][string], { $ref: string } | undefined>;

/** Errors that come from the layers shared by all routes, not from a controller. */
const SHARED_PROBLEMS = {
  400: 'The request is not valid; `errors` names each field',
  401: 'The key is missing or not known',
  403: 'The route needs the admin key, or no key is set and the caller is not the local user',
  408: `The request took over ${LIMITS.requestSeconds} seconds to arrive`,
  413: `The body is too large: JSON may be ${LIMITS.bodyBytes} bytes and ${LIMITS.jsonValues} values`,
  415: 'The body is not application/json, or is compressed',
  429: 'The key has made too many requests (RATE_LIMIT)',
  431: 'The URL and headers are over 16 KiB',
  500: 'Something unforeseen; the log has it under the request id',
  503: 'The database is unavailable, or the service is too busy. It is safe to try again',
};
type SharedStatus = keyof typeof SHARED_PROBLEMS;

const RETRY_AFTER = {
  'Retry-After': { description: 'Seconds to wait', required: true, schema: { type: 'integer' } },
};
const PROBLEM_HEADERS: Record<number, Response['headers']> = {
  401: { 'WWW-Authenticate': { required: true, schema: { type: 'string', enum: ['Bearer'] } } },
  429: RETRY_AFTER,
  503: RETRY_AFTER,
};

export const SHARED_RESPONSES = Object.fromEntries(
  Object.entries(SHARED_PROBLEMS).map(([status, description]) => [
    responseName(Number(status)),
    asProblem(Number(status), { description }),
  ]),
);

/** Adds what follows from a route's shape, so that no controller has to repeat it. */
export function completeOperation(operation: Operation, method: string, path: string): void {
  const { responses, operationId = '' } = operation;
  operation.operationId = withoutIndex(operationId, path);
  for (const [status, response] of Object.entries(responses as Record<string, Response>)) {
    if (Number(status) >= 400 && !response.content) {
      responses[status] = asProblem(Number(status), response);
    } else if (Number(status) < 300) {
      addAnswerExample(response, status);
    }
  }
  for (const status of sharedStatuses(operation, method)) {
    responses[status] ??= { $ref: `#/components/responses/${responseName(status)}` };
  }
  addExamples(operation.requestBody, REQUEST_EXAMPLES[operationId]);
  for (const parameter of operation.parameters ?? []) {
    if ('in' in parameter && parameter.in === 'path') {
      parameter.example = PATH_EXAMPLES[path.split('/')[1] ?? ''];
    }
  }
}

function addAnswerExample({ content }: Response, status: string): void {
  const json = content?.['application/json'];
  if (!json?.schema || !('$ref' in json.schema)) return;
  const name = json.schema.$ref.split('/').at(-1) ?? '';
  json.example = ANSWER_EXAMPLES[`${name} ${status}`] ?? ANSWER_EXAMPLES[name];
}

function sharedStatuses({ security, parameters }: Operation, method: string): SharedStatus[] {
  const statuses: SharedStatus[] = [431, 500];
  if (parameters?.length) statuses.push(400, 503);
  if (method !== 'get') statuses.push(400, 408, 413, 415, 503);
  if (security?.length) statuses.push(401, 403, 429, 503);
  return statuses;
}

function asProblem(status: number, response: Response): Response {
  const schema = { $ref: '#/components/schemas/Problem' };
  return {
    headers: PROBLEM_HEADERS[status],
    ...response,
    content: { [PROBLEM_TYPE]: { schema, example: PROBLEM_EXAMPLES[status] } },
  };
}

function addExamples(body: Operation['requestBody'], examples?: Record<string, object>) {
  const json = body && 'content' in body && body.content?.['application/json'];
  if (!json || !examples) return;
  json.examples = Object.fromEntries(
    Object.entries(examples).map(([name, value]) => [name, { value }]),
  );
}

function responseName(status: number): string {
  return String(STATUS_CODES[status]).replaceAll(' ', '');
}

/** Nest numbers a handler's paths, as in `receive[1]`. The path's last word makes a better name. */
function withoutIndex(operationId: string, path: string): string {
  const [word = ''] = /\w*(?=\W*$)/.exec(path) ?? [];
  const suffix = word.charAt(0).toUpperCase() + word.slice(1);
  return operationId.replace(/\[0]$/, '').replace(/\[\d+]$/, suffix);
}
