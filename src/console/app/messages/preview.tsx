import type { ComponentChildren } from 'preact';
import { call, type PreviewView } from '../api.js';
import type { Resource } from '../hooks.js';
import { Notice } from '../ui/page.js';
import { MessageView, type Shown } from './message-view.js';

export type Previewed = Shown & Partial<Pick<PreviewView['deliveries'][number], 'suppressed'>>;

/** Stands in for a recipient until there is one. Nothing is ever sent to it. */
export const SAMPLE_USER = {
  id: 'sample-user',
  name: 'Ada',
  email: 'ada@example.com',
  phone: '+12025550143',
  deviceToken: 'sample-device-token',
};

export async function previewOf(body: object, signal: AbortSignal): Promise<Previewed | null> {
  const { deliveries } = await call<PreviewView>('POST', 'notify/preview', { body, signal });
  return deliveries[0] ?? null;
}

interface PreviewCardProps {
  label: string;
  preview: Resource<Previewed | null>;
  /** The content of the card's header. */
  children: ComponentChildren;
}

/** While the input has a mistake, the last good preview stays below the reason. */
export function PreviewCard({ label, preview: { data, error }, children }: PreviewCardProps) {
  return (
    <section class="card" aria-label={label}>
      <div class="card-head">{children}</div>
      {error && <Notice tone="warn">{error.message}</Notice>}
      {!error && data?.suppressed && (
        <Notice tone="warn">This would not be sent: {data.suppressed.message}</Notice>
      )}
      {data && <MessageView {...data} />}
      {!data && !error && (
        <p class="stage muted">{data === null ? 'The preview shows as you write.' : 'Loading…'}</p>
      )}
    </section>
  );
}
