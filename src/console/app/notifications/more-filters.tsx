import { useState } from 'preact/hooks';
import { href, navigate } from '../router.js';
import { Confirm } from '../ui/dialog.js';
import { Field } from '../ui/form.js';
import { Icon } from '../ui/icon.js';
import { EXACT, exactOf, type Exact, type Filter } from './filter.js';

export function MoreFilters({ filter, onClose }: { filter: Filter; onClose: () => void }) {
  const [draft, setDraft] = useState(filter);
  const apply = async () => navigate('notifications', { ...draft });
  return (
    <Confirm title="More filters" verb="Apply" action={apply} onClose={onClose}>
      {Object.entries(EXACT).map(([name, label]) => (
        <Field
          key={name}
          label={label}
          placeholder="Any"
          value={draft[name as Exact] ?? ''}
          onChange={(value) => setDraft({ ...draft, [name]: value })}
        />
      ))}
    </Confirm>
  );
}

/** Shows the filters that have no control in view, each with a way to drop it. */
export function Chips({ filter }: { filter: Filter }) {
  const chosen = exactOf(filter);
  if (chosen.length === 0) return null;
  return (
    <div class="row">
      {chosen.map(([name, value]) => (
        <a
          key={name}
          class="badge busy chip"
          href={href('notifications', { ...filter, [name]: '' })}
          aria-label={`Remove the filter ${EXACT[name]}: ${value}`}
        >
          {EXACT[name]}: {value} <Icon name="cross" />
        </a>
      ))}
    </div>
  );
}
