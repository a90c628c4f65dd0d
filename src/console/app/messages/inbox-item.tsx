import type { ItemContent } from '../../../inbox/item-content.js';
import { Icon } from '../ui/icon.js';
import { Facts } from '../ui/page.js';
import { InboxHtml, MessageLink } from './formatted-text.js';

/** The image is named and not loaded, since the console requests nothing from another host. */
export function InboxItem({ item }: { item: ItemContent }) {
  const { title, body, bodyHtml, url, imageUrl, actions = [], data } = item;
  return (
    <div class="stage">
      <div class="push">
        <span class="app-icon">
          <Icon name={imageUrl ? 'user' : 'inbox'} />
        </span>
        <div class="formatted" dir="auto">
          {title && <strong>{title}</strong>}
          {bodyHtml ? <InboxHtml html={bodyHtml} /> : body && <p>{body}</p>}
          {actions.length > 0 && (
            <ul class="row item-actions" aria-label="Actions">
              {actions.map((action, index) => (
                <li key={index}>
                  <MessageLink url={action.url}>{action.label}</MessageLink>
                </li>
              ))}
            </ul>
          )}
        </div>
      </div>
      <Facts
        facts={[
          ['Opens', url],
          ['Image', imageUrl],
          ['Data', data && <code>{JSON.stringify(data)}</code>],
        ]}
      />
    </div>
  );
}
