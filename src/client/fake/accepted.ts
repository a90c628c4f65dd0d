import type { ProblemDetails } from '../server-types.js';

export type Failure = Pick<ProblemDetails, 'status' | 'code' | 'detail'>;
/** A recorded request, with the id that the call returned. */
export type Sent<Body> = Body & { id: string; idempotencyKey: string };

/** Thrown inside the fake, which turns it into the error response that the service would give. */
export class ProblemError extends Error {
  readonly problem: ProblemDetails;

  constructor(failure: Failure) {
    super(failure.detail);
    this.problem = { type: 'about:blank', title: failure.code, ...failure };
  }
}

/** Requests with their answers, one for each idempotency key. */
export class Accepted<Body extends object, View extends { id: string }> {
  readonly entries: { request: Sent<Body>; json: string; view: View }[] = [];

  get requests(): Sent<Body>[] {
    return this.entries.map(({ request }) => request);
  }

  add(body: Body, idempotencyKey: string, view: View): View {
    const json = JSON.stringify(body, withSortedKeys);
    const first = this.entries.find(({ request }) => request.idempotencyKey === idempotencyKey);
    if (first?.json === json) return first.view;
    if (first) {
      const detail = 'This idempotency key was used for a different request';
      throw new ProblemError({ status: 422, code: 'idempotency_key_reused', detail });
    }
    this.entries.push({ request: { ...body, id: view.id, idempotencyKey }, json, view });
    return view;
  }

  find(id: string): View {
    const found = this.entries.find(({ view }) => view.id === id);
    if (found) return found.view;
    throw new ProblemError({ status: 404, code: 'not_found', detail: 'Nothing has that id' });
  }
}

function withSortedKeys(_key: string, value: unknown): unknown {
  if (!value || typeof value !== 'object' || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
}
