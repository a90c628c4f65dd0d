import { ACCESS } from './sections/access.js';
import { BOUNCES } from './sections/bounces.js';
import { BRAND } from './sections/brand.js';
import { DELIVERY } from './sections/delivery.js';
import { INBOX } from './sections/inbox.js';
import { INTEGRATIONS } from './sections/integrations.js';
import { SERVICE } from './sections/service.js';
import { STORAGE } from './sections/storage.js';

/** The settings that belong to no channel or vendor. Reading them loads no channel. */
export const GENERAL = {
  ...SERVICE,
  ...STORAGE,
  ...ACCESS,
  ...BOUNCES,
  ...INBOX,
  ...DELIVERY,
  ...BRAND,
  ...INTEGRATIONS,
};
