const RING = 'M12 3a9 9 0 1 0 0 18a9 9 0 0 0 0-18';

const PATHS = {
  alert: 'M12 7v6m0 4v.1',
  back: 'M14 6l-6 6l6 6',
  ban: `${RING}M5.6 5.6l12.8 12.8`,
  broadcast: 'M4 10h4l10-5v14L8 14H4zm4 4l1.5 6h2.5l-1-4.5M21 10v4',
  chart: 'M5 20v-7m7 7V4m7 16V9',
  check: 'M6 12.5l4 4l8-9',
  box: 'M4 8l8-4l8 4v8l-8 4l-8-4zl8 4l8-4m-8 4v8',
  clip: 'M16 8v8a4 4 0 0 1-8 0V6a2.5 2.5 0 0 1 5 0v10',
  clock: `${RING}M12 7v5l3 2`,
  cross: 'M7 7l10 10M17 7L7 17',
  email: 'M5 5h14a2 2 0 0 1 2 2v10a2 2 0 0 1-2 2H5a2 2 0 0 1-2-2V7a2 2 0 0 1 2-2M4 7l8 6l8-6',
  inbox: 'M3 13l3-8h12l3 8v6H3zh5l1.5 3h5l1.5-3h5',
  list: 'M9 6h11M9 12h11M9 18h11M4 6v.1M4 12v.1M4 18v.1',
  lock: 'M5 11h14v9H5zm3 0V8a4 4 0 0 1 8 0v3',
  plug: 'M9 3v5m6-5v5M6 8h12v3a6 6 0 0 1-12 0zm6 9v4',
  push: 'M4 17h16l-2-3v-4a6 6 0 0 0-12 0v4zm6 4h4',
  search: 'M11 4a7 7 0 1 0 0 14a7 7 0 0 0 0-14m5 12l4 4',
  send: 'M21 3L3 10l7 4l4 7zL10 14',
  sms: 'M6 4h12a2 2 0 0 1 2 2v8a2 2 0 0 1-2 2H9l-5 4V6a2 2 0 0 1 2-2',
  template: 'M6 3h8l5 5v13H6zm4 9h5m-5 4h5',
  turn: 'M6 5v6a3 3 0 0 0 3 3h10m-4-4l4 4l-4 4',
  user: 'M12 4a4 4 0 1 0 0 8a4 4 0 0 0 0-8M5 20a7 5 0 0 1 14 0',
  warning: `${RING}M12 8v5m0 3v.1`,
};

const CHANNEL_ICONS = ['email', 'sms', 'push', 'inbox'] as const;

export type IconName = keyof typeof PATHS;

export function Icon({ name }: { name: IconName }) {
  return (
    <svg class="icon" viewBox="0 0 24 24" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}

export function ChannelIcon({ method }: { method: string }) {
  return <Icon name={CHANNEL_ICONS.find((name) => name === method) ?? 'plug'} />;
}
