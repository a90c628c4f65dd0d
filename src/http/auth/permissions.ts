import { Problem } from '../problem.js';
import type { Access, Caller } from './caller.js';

/** Throws a 403 that names the key required, if the caller's role may not use the route. */
export function authorize({ role }: Caller, access: Access, readOnly: boolean): void {
  if (role === 'reader') {
    if (readOnly) return;
    throw new Problem(403, 'read_only_key', 'This key can only read (READ_ONLY_KEYS)');
  }
  if (access === 'admin' && role !== 'admin') {
    throw new Problem(403, 'admin_key_required', 'This route needs the admin key (ADMIN_KEY)');
  }
  if (access === 'service' && role === 'sender') {
    const detail = 'This key can only send, and read what it sent; use one from API_KEYS';
    throw new Problem(403, 'send_only_key', detail);
  }
}
