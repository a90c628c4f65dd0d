import type { ComponentChildren } from 'preact';
import { useState } from 'preact/hooks';
import { ApiError, type StrategiesView } from '../api.js';
import { formatAge, formatTime } from '../format.js';
import type { Resource } from '../hooks.js';
import type { Route } from '../router.js';
import { Icon, type IconName } from './icon.js';

export interface ScreenProps {
  route: Route;
  channels: StrategiesView;
  readOnly: boolean;
}

export type Tone = 'good' | 'bad' | 'warn' | 'busy' | 'plain';

interface Parent {
  children?: ComponentChildren;
}

export function Brand() {
  return (
    <span class="brand">
      <img src="console/icon.svg" alt="" width="26" height="26" />
      nest-notify
    </span>
  );
}

interface HeadingProps extends Parent {
  title: string;
  lead?: ComponentChildren;
  back?: { href: string; label: string };
}

export function Heading({ title, lead, back, children }: HeadingProps) {
  return (
    <div class="heading">
      <div>
        {back && (
          <a class="back" href={back.href}>
            <Icon name="back" />
            {back.label}
          </a>
        )}
        <h1>{title}</h1>
        {lead && <p class="muted">{lead}</p>}
      </div>
      <div class="row">{children}</div>
    </div>
  );
}

/** Shows the loading and error states of a resource, and its data through `children`. */
export function Loaded<Data>(props: {
  resource: Resource<Data>;
  children: (data: Data) => ComponentChildren;
}) {
  const { data, error, reload } = props.resource;
  if (data === undefined) return error ? <Failure error={error} onRetry={reload} /> : <Loading />;
  return (
    <>
      {error && <Notice tone="warn">This may be out of date. {error.message}</Notice>}
      {props.children(data)}
    </>
  );
}

function Loading() {
  return (
    <div class="card loading" role="status" aria-label="Loading">
      <i />
      <i />
      <i />
    </div>
  );
}

export function Failure({ error, onRetry }: { error: Error; onRetry: () => void }) {
  if (error instanceof ApiError && error.status === 404) {
    return (
      <Empty icon="search" title={error.message}>
        <p>It may have been deleted, or the link is not complete.</p>
      </Empty>
    );
  }
  return (
    <div role="alert">
      <Empty icon="warning" title="This could not be loaded">
        <p>{error.message}</p>
        <button class="button" onClick={onRetry}>
          Try again
        </button>
      </Empty>
    </div>
  );
}

export function Empty({ icon, title, children }: Parent & { icon: IconName; title: string }) {
  return (
    <div class="card empty">
      <Icon name={icon} />
      <h2>{title}</h2>
      {children}
    </div>
  );
}

export function Notice({ tone, children }: Parent & { tone: Tone }) {
  return (
    <div class={`notice ${tone}`} role={tone === 'bad' ? 'alert' : 'status'}>
      {children}
    </div>
  );
}

export function Badge({ tone, children }: Parent & { tone: Tone }) {
  return <span class={`badge ${tone}`}>{children}</span>;
}

export function Time({ at, exact }: { at: string; exact?: boolean }) {
  return (
    <time dateTime={at} title={formatTime(at, 'full')}>
      {exact ? formatTime(at, 'second') : formatAge(at)}
    </time>
  );
}

export type Fact = [name: string, value: ComponentChildren];

/** Names and values. A fact without a value is left out. */
export function Facts({ facts }: { facts: Fact[] }) {
  const known = facts.filter(([, value]) => value);
  if (known.length === 0) return null;
  return (
    <dl class="facts">
      {known.map(([name, value], index) => (
        <div key={index}>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}

export function CopyButton({ text, label }: { text: string; label: string }) {
  const [copied, setCopied] = useState(false);
  // Browsers offer the clipboard only over HTTPS and on localhost.
  if (!isSecureContext) return null;
  return (
    <button
      class="button"
      onClick={() => void navigator.clipboard.writeText(text).then(() => setCopied(true))}
      onBlur={() => setCopied(false)}
    >
      {copied ? 'Copied' : label}
    </button>
  );
}
