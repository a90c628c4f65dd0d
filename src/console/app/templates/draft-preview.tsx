import type { ComponentChildren } from 'preact';
import { useState } from 'preact/hooks';
import type { ChannelPreview } from '../api.js';
import { channelName } from '../format.js';
import type { Resource } from '../hooks.js';
import { MessageView } from '../messages/message-view.js';
import { Switch, type Option } from '../ui/form.js';
import { ChannelIcon } from '../ui/icon.js';
import { Notice } from '../ui/page.js';

const WIDTHS: Option[] = [
  ['wide', 'Wide'],
  ['phone', 'Phone'],
];

interface DraftPreviewProps {
  preview: Resource<ChannelPreview[] | null>;
  methods: string[];
  /** Shown beside the reason of an error. */
  children: ComponentChildren;
}

/** Every channel side by side. While the draft has a mistake, the last good preview stays. */
export function DraftPreview({ preview: { data, error }, methods, children }: DraftPreviewProps) {
  const [only, setOnly] = useState('');
  const [width, setWidth] = useState('wide');
  const options = methods.map((name): Option => [name, channelName(name)]);
  const shown = data?.filter(({ method }) => !only || method === only);

  return (
    <section id="preview" class="card draft-preview beside" aria-label="Preview" tabIndex={-1}>
      <div class="card-head">
        <h2>Preview</h2>
        <Switch
          label="Channel"
          value={only}
          options={[['', 'All'], ...options]}
          onChange={setOnly}
        />
      </div>
      {error && (
        <Notice tone="warn">
          {error.message} {children}
        </Notice>
      )}
      {shown && (
        <div class={`previews ${width}`} role="group" aria-label="Channel previews" tabIndex={0}>
          {shown.map((each) => (
            <section
              key={each.method}
              class="card"
              data-method={each.method}
              aria-label={channelName(each.method)}
            >
              <div class="card-head">
                <h3>
                  <ChannelIcon method={each.method} /> {channelName(each.method)}
                </h3>
                {each.method === 'email' && (
                  <Switch label="Width" value={width} options={WIDTHS} onChange={setWidth} />
                )}
              </div>
              {each.error ? (
                <Notice tone="warn">{each.error.message}</Notice>
              ) : (
                <MessageView {...each} />
              )}
            </section>
          ))}
        </div>
      )}
      {!data && !error && (
        <p class="stage muted">{data === null ? 'The preview shows as you write.' : 'Loading…'}</p>
      )}
    </section>
  );
}
