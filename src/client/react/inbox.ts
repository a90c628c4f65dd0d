import {
  createElement,
  useEffect,
  useRef,
  type CSSProperties,
  type ReactElement,
  type RefObject,
} from 'react';
import type { InboxAction, InboxItem } from '../inbox.js';
import type { StringOverrides } from '../widget-strings.js';
import { useSession, type InboxSessionOptions, type Session } from './session.js';

export interface InboxProps extends InboxSessionOptions {
  /** Replaces any of the widget's words. */
  strings?: StringOverrides;
  /** An item was chosen. `event.preventDefault()` leaves its link to your router. */
  onItemClick?: (item: InboxItem, event: Event) => void;
  /** An item's action was chosen. `event.preventDefault()` leaves its link to your router. */
  onActionClick?: (action: InboxAction, item: InboxItem, event: Event) => void;
  id?: string;
  className?: string;
  /** Also takes the widget's custom properties, such as `--notify-accent`. */
  style?: CSSProperties | (CSSProperties & Record<`--notify-${string}`, string | number>);
  lang?: string;
  dir?: 'ltr' | 'rtl';
}

interface Widget extends EventTarget {
  getToken?: Session['getToken'];
  strings?: StringOverrides;
}

/** The `detail` of each of the widget's events. */
interface WidgetEvents {
  itemclick: InboxItem;
  actionclick: { item: InboxItem; action: InboxAction };
}

/** The bell and its list: `<notify-inbox>` as a component. Renders nothing while signed out. */
export function Inbox(props: InboxProps): ReactElement | null {
  const session = useSession(props);
  // The key replaces the element, so that no frame shows the former user's items.
  return session ? createElement(SignedInInbox, { ...props, session, key: session.key }) : null;
}

function SignedInInbox(props: InboxProps & { session: Session }): ReactElement {
  const { session, strings, onItemClick, onActionClick, id, className, style, lang, dir } = props;
  const ref = useRef<Widget>(null);

  useEffect(() => {
    // The widget needs a DOM to load, and an app that uses only the hook need not download it.
    import('../widget.js')
      .then(({ defineWidget }) => defineWidget())
      .catch((error: unknown) => console.error('<Inbox> could not load its widget', error));
  }, []);

  // As props, React would turn these into attributes or drop them until the element is defined.
  useEffect(() => {
    if (ref.current) Object.assign(ref.current, { getToken: session.getToken, strings });
  }, [session, strings]);
  useWidgetEvent(ref, 'itemclick', (item, event) => onItemClick?.(item, event));
  useWidgetEvent(ref, 'actionclick', ({ action, item }, event) =>
    onActionClick?.(action, item, event),
  );

  // React 18 does not turn `className` into `class` on a custom element.
  const attributes = { url: session.baseUrl, id, class: className, style, lang, dir };
  return createElement('notify-inbox', { ...attributes, ref });
}

function useWidgetEvent<Type extends keyof WidgetEvents>(
  ref: RefObject<Widget | null>,
  type: Type,
  handle: (detail: WidgetEvents[Type], event: Event) => void,
): void {
  useEffect(() => {
    const widget = ref.current;
    const listener = (event: Event) =>
      handle((event as Event & { detail: WidgetEvents[Type] }).detail, event);
    widget?.addEventListener(type, listener);
    return () => widget?.removeEventListener(type, listener);
  });
}
