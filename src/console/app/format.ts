const UNITS = [
  ['d', 86_400],
  ['h', 3600],
  ['min', 60],
] as const;

const day = { month: 'short', day: 'numeric' } as const;
const clock = { hour: 'numeric', minute: '2-digit' } as const;
const formats = {
  minute: new Intl.DateTimeFormat(undefined, { ...day, ...clock }),
  second: new Intl.DateTimeFormat(undefined, { ...day, ...clock, second: '2-digit' }),
  full: new Intl.DateTimeFormat(undefined, { dateStyle: 'full', timeStyle: 'long' }),
};

export function formatTime(at: string | number, format: keyof typeof formats = 'minute'): string {
  return formats[format].format(new Date(at));
}

export function formatDuration(seconds: number): string {
  const [unit, size] = UNITS.find(([, size]) => seconds >= size) ?? ['s', 1];
  return `${Math.floor(seconds / size)} ${unit}`;
}

export function formatAge(at: string): string {
  const seconds = (Date.now() - Date.parse(at)) / 1000;
  if (seconds < 60) return 'just now';
  return seconds < 86_400 ? `${formatDuration(seconds)} ago` : formatTime(at);
}

export function formatBytes(bytes: number): string {
  if (bytes < 1000) return `${bytes} B`;
  return bytes < 1e6 ? `${Math.round(bytes / 1000)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
}

export function plural(count: number, noun: string): string {
  return `${count.toLocaleString()} ${noun}${count === 1 ? '' : 's'}`;
}

export function channelName(method: string): string {
  return method === 'sms' ? 'SMS' : method.charAt(0).toUpperCase() + method.slice(1);
}

/** Shortens a long address, such as a device token, to its two ends. */
export function shortAddress(address: string): string {
  const isLong = address.length > 40 && !address.includes('@');
  return isLong ? `${address.slice(0, 12)}…${address.slice(-6)}` : address;
}

/** A provider's own words come last in a reason, so a long one loses its middle. */
export function shortReason(reason: string): string {
  if (reason.length <= 150) return reason;
  const [start, end] = [reason.slice(0, 40), reason.slice(-105)];
  return `${start.replace(/ \S*$/, '')} … ${end.replace(/^\S{0,20} /, '')}`;
}

export function serviceName(service: string): string {
  return service === '@admin' ? 'the admin' : service.replace(/^@/, 'the ');
}

/** Reads JSON that someone typed. Blank counts as absent. */
export function parseObject(text: string, what: string): Record<string, unknown> | undefined {
  if (!text.trim()) return undefined;
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    throw new Error(`${what}: not valid JSON. ${(error as Error).message}`);
  }
  if (value && typeof value === 'object' && !Array.isArray(value)) return { ...value };
  throw new Error(`${what}: must be a JSON object, in { }`);
}
