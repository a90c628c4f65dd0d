import { CHANNELS } from '../channels/channels.js';
import { byVariable, type Definitions } from '../settings/definition.js';
import { ACCESS } from './sections/access.js';
import { BOUNCES } from './sections/bounces.js';
import { BRAND } from './sections/brand.js';
import { DELIVERY } from './sections/delivery.js';
import { INBOX } from './sections/inbox.js';
import { INTEGRATIONS } from './sections/integrations.js';
import { SERVICE } from './sections/service.js';
import { STORAGE } from './sections/storage.js';

export interface Section {
  title: string;
  help?: string;
  settings: Definitions;
  /** The channel whose vendors are documented after this section. */
  channel?: string;
}

/** In the order of the manual. After a change to any setting, run `npm run settings`. */
export const SECTIONS: Section[] = [
  {
    title: 'Service',
    help: 'For an outgoing proxy, set `NODE_USE_ENV_PROXY=1` with `HTTPS_PROXY`, `HTTP_PROXY` and `NO_PROXY`: see [deploying.md](deploying.md#behind-an-outgoing-proxy).',
    settings: SERVICE,
  },
  { title: 'Storage', settings: STORAGE },
  { title: 'Keys and limits', settings: ACCESS },
  ...CHANNELS.filter(({ settings, vendors }) => settings ?? vendors).map(
    ({ name, title, help, settings = {} }) => ({
      title,
      help,
      settings: byVariable(settings),
      channel: name,
    }),
  ),
  { title: 'Bounces', settings: BOUNCES },
  { title: 'Inbox', settings: INBOX },
  {
    title: 'Delivery',
    help: "A provider's `_RATE` holds across all replicas and may be a fraction: `0.5` is one send in two seconds. Unset, there is no limit.",
    settings: DELIVERY,
  },
  { title: 'Brand', settings: BRAND },
  { title: 'Integrations', settings: INTEGRATIONS },
];
