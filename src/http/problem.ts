import { STATUS_CODES } from 'node:http';
import { HttpException, Logger } from '@nestjs/common';
import {
  InvalidInputError,
  RequestRejectedError,
  type Issue,
  type RejectionCode,
} from '../notification/errors.js';
import { StorageUnavailableError } from '../storage/database.js';

const REJECTION_STATUS: Record<RejectionCode, number> = {
  backlog_full: 503,
  batch_too_large: 413,
  idempotency_key_reused: 422,
  nothing_to_cancel: 409,
  nothing_to_retry: 409,
  template_changed: 412,
  too_early: 503,
  content_erased: 409,
  expired: 409,
};
export interface ProblemBody {
  type: string;
  title: string;
  status: number;
  code: string;
  detail: string;
  errors?: Issue[];
}

const MAX_DETAIL_LENGTH = 2000;
const logger = new Logger('Api');

/** An error as callers see it: RFC 9457 problem details with a stable `code`. */
export class Problem extends Error {
  constructor(
    readonly status: number,
    readonly code: string,
    detail: string,
    private readonly members: { errors?: Issue[]; notification?: object } = {},
  ) {
    super(detail);
  }

  static notFound(what: string): Problem {
    return new Problem(404, 'not_found', `There is no such ${what}`);
  }

  /** Converts any error. An unexpected one is logged, and the caller gets only the request id. */
  static from(error: unknown, requestId?: string): Problem {
    if (error instanceof Problem) return error;
    if (error instanceof InvalidInputError) {
      return new Problem(400, error.code, error.message, { errors: error.issues });
    }
    if (error instanceof RequestRejectedError) {
      return new Problem(REJECTION_STATUS[error.code], error.code, error.message);
    }
    if (error instanceof StorageUnavailableError) {
      logger.warn(error.message, { requestId });
      return new Problem(503, 'storage_unavailable', 'The database is unavailable; try again');
    }

    const { statusCode = 500, message, stack } = Object(error) as Error & { statusCode?: number };
    const status = error instanceof HttpException ? error.getStatus() : statusCode;
    if (status < 500) return Problem.plain(status, message);
    logger.error('A request failed unexpectedly', { requestId, stack });
    return new Problem(
      500,
      'internal_error',
      `Something went wrong; see request ${requestId} in the log`,
    );
  }

  /** A problem whose code is the name of its HTTP status, such as `bad_request`. */
  static plain(status: number, detail: string): Problem {
    const code = (STATUS_CODES[status] ?? 'error').toLowerCase().replaceAll(' ', '_');
    return new Problem(status, code, detail);
  }

  toJSON(): ProblemBody {
    const { status, code, message, members } = this;
    const detail = message.slice(0, MAX_DETAIL_LENGTH);
    return {
      type: 'about:blank',
      title: STATUS_CODES[status] ?? 'Error',
      status,
      code,
      detail,
      ...members,
    };
  }
}

export function orNotFound<Found>(found: Found | undefined | false, what: string): Found {
  if (!found) throw Problem.notFound(what);
  return found;
}
