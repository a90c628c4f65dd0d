import { NotifyApiError, NotSentError } from './errors.js';
import type { ProblemDetails } from './server-types.js';

/** Returns the body of a successful response. Throws a `NotifyApiError` for any other. */
export function readAnswer(response: Response, text: string): unknown {
  if (response.status === 204) return undefined;
  const body = objectIn(text);
  if (response.ok && body) return body;

  const problem = body && isProblem(body) ? body : foreignProblem(response);
  if (problem.notification) throw new NotSentError(problem, problem.notification);
  throw new NotifyApiError(problem, retryAfterMs(response.headers.get('retry-after') ?? ''));
}

function objectIn(text: string): object | undefined {
  try {
    const parsed: unknown = JSON.parse(text);
    return parsed && typeof parsed === 'object' ? parsed : undefined;
  } catch {
    return undefined;
  }
}

function isProblem(body: Partial<ProblemDetails>): body is ProblemDetails {
  const { status, code, detail } = body;
  return typeof status === 'number' && typeof code === 'string' && typeof detail === 'string';
}

/** Describes a response that is not the service's: a proxy's error, a redirect, another program. */
function foreignProblem({ status, statusText, headers }: Response): ProblemDetails {
  const location = headers.get('location');
  const what = location ? `a redirect to ${location}` : 'not from nest-notify';
  const detail = `The answer (HTTP ${status}) is ${what}; check the URL and any proxy`;
  return { type: 'about:blank', title: statusText, status, code: 'unexpected_response', detail };
}

function retryAfterMs(stated: string): number | undefined {
  const ms = /^\d+(\.\d+)?$/.test(stated) ? Number(stated) * 1000 : Date.parse(stated) - Date.now();
  return ms >= 0 ? ms : undefined;
}
