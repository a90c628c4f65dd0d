import { parseSettings } from '../../config/load-settings.js';
import { retryDelayMs } from './retry-policy.js';

const defaults = parseSettings({}).delivery;

afterEach(() => jest.restoreAllMocks());

describe('retryDelayMs', () => {
  it('rides out a 24-hour outage with the default settings, even with no jitter', () => {
    jest.spyOn(Math, 'random').mockReturnValue(0);
    let total = 0;
    for (let tries = 1; tries < defaults.retryMaxAttempts; tries++)
      total += retryDelayMs(defaults, tries);

    expect(total).toBeGreaterThan(24 * 3_600_000);
    expect(retryDelayMs(defaults, defaults.retryMaxAttempts)).toBeUndefined();
  });

  it('spreads retries out, and never comes back before a stated wait', () => {
    jest.spyOn(Math, 'random').mockReturnValueOnce(0).mockReturnValue(1);
    expect([retryDelayMs(defaults, 3), retryDelayMs(defaults, 3)]).toEqual([4000, 5000]);
    expect(retryDelayMs(defaults, 1, 900_000)).toBe(900_250);
  });
});
