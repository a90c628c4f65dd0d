import { InvalidInputError } from '../notification/errors.js';
import type { NotificationService } from '../notification/notification.service.js';

/** An address as someone typed it into a search, in the form in which it is stored. */
export function storedAddress(
  context: NotificationService,
  typed: string,
  method?: string,
): string {
  for (const [name, strategy] of context.strategies) {
    if (method && name !== method) continue;
    try {
      if (strategy.normalizeAddress) return strategy.normalizeAddress(typed);
    } catch (error) {
      if (!(error instanceof InvalidInputError)) throw error;
    }
  }
  return typed;
}
