import { Problem } from '../http/problem.js';

const PROBLEMS = [
  new Problem(400, 'invalid_request', 'user.emial: Unknown field', {
    errors: [{ path: 'user.emial', message: 'Unknown field' }],
  }),
  new Problem(401, 'unauthorized', 'This key is not known'),
  new Problem(403, 'admin_key_required', 'This route needs the admin key (ADMIN_KEY)'),
  Problem.notFound('notification'),
  Problem.plain(408, 'Send the headers within 10 s and the body within 30 s'),
  new Problem(409, 'nothing_to_cancel', 'Nothing is left to cancel: it is sent'),
  new Problem(412, 'template_changed', 'Someone else has saved this template since you read it'),
  new Problem(413, 'body_too_large', 'A body may be 16777216 bytes'),
  new Problem(415, 'unsupported_media_type', 'Send the body with no Content-Encoding'),
  new Problem(
    422,
    'idempotency_key_reused',
    'This idempotency key was used for a different request',
  ),
  new Problem(424, 'not_sent', 'Nothing was sent (suppressed): The recipient replied STOP'),
  new Problem(429, 'rate_limited', 'This key may make 100 requests a second (RATE_LIMIT)'),
  Problem.plain(431, 'The URL and headers may be 16 KiB together'),
  new Problem(500, 'internal_error', 'Something went wrong; see request 7f3e in the log'),
  new Problem(503, 'storage_unavailable', 'The database is unavailable; try again'),
];

export const PROBLEM_EXAMPLES = Object.fromEntries(
  PROBLEMS.map((problem) => [problem.status, problem.toJSON()]),
);
