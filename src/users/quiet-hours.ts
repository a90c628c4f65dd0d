import { DateTime } from 'luxon';
import type { QuietHours } from '../notification/records.js';
import { luxonZone } from '../notification/time-zone.js';

/** `time` itself, or the end of the quiet hours that it falls in. */
export function endOfQuietHours(
  quietHours: QuietHours | undefined,
  timeZone: string | undefined,
  time: number,
): number {
  if (!quietHours || !timeZone) return time;
  const { from, to } = quietHours;
  const local = DateTime.fromMillis(time, { zone: luxonZone(timeZone), locale: 'en' });
  const clock = local.toFormat('HH:mm');
  const quiet = from < to ? clock >= from && clock < to : clock >= from || clock < to;
  if (!quiet) return time;

  const [hour, minute] = to.split(':').map(Number);
  const day = clock < to ? local : local.plus({ days: 1 });
  // When clocks go back the end can come twice; the next one counts.
  const ends = day.set({ hour, minute, second: 0, millisecond: 0 }).getPossibleOffsets();
  return Math.min(...ends.map((end) => end.toMillis()).filter((end) => end > time));
}
