// Real Chromium against the built service. A test fails if its page throws or breaks its own policy.
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import axe from 'axe-core';
import { chromium } from 'playwright-core';
import { spawnService } from '../support/built-service.js';
import { afterTest, closing } from '../support/cleanup.js';
import { createDatabase } from '../support/database.js';

export const ADMIN_KEY = 'admin-key-for-the-browser-tests-0001';
export const PHONE = { viewport: { width: 360, height: 740 } };

// A case starts a service and walks through several screens.
jest.setTimeout(240_000);

let browser;

beforeAll(async () => {
  browser = await chromium.launch({
    executablePath: findChromium(),
    args: ['--disable-gpu', '--disable-quic'],
  });
});
afterAll(() => browser?.close());

function findChromium() {
  const onPath = ['chromium', 'chromium-browser', 'google-chrome'].flatMap((name) =>
    (process.env.PATH ?? '').split(delimiter).map((folder) => join(folder, name)),
  );
  const found = process.env.TEST_CHROMIUM || onPath.find((path) => existsSync(path));
  if (!found) throw new Error('These tests need chromium on PATH, or its path in TEST_CHROMIUM');
  return found;
}

export async function builtService(env = {}) {
  const database = await createDatabase();
  afterTest(database.drop);
  return (await closing(spawnService({ DATABASE_URL: database.url, ...env }))).listening();
}

export async function newPage(options = {}) {
  const context = await closing(browser.newContext({ locale: 'en-US', ...options }));
  context.setDefaultTimeout(45_000);
  const page = await context.newPage();
  const faults = [];
  page.on('pageerror', (error) => faults.push(error.message));
  await page.exposeFunction('reportFault', (fault) => faults.push(fault));
  await page.addInitScript(`if (self === top) addEventListener('securitypolicyviolation',
    (event) => reportFault(event.violatedDirective + ' ' + event.blockedURI))`);
  afterTest(() => expect(faults).toEqual([]));
  return page;
}

export async function openConsole({ url }, route = '', options = {}) {
  const page = await newPage(options);
  await page.goto(`${url}/console#/${route}`);
  return page;
}

export function see(within, text) {
  return within.getByText(text).filter({ visible: true }).first().waitFor();
}

export function press(within, name) {
  return within.getByRole('button', { name, exact: true }).click();
}

export function follow(within, name) {
  return within.getByRole('link', { name, exact: true }).first().click();
}

export function field(within, label) {
  return within.getByLabel(label, { exact: true });
}

/** What axe finds wrong, and whether the page is wider than its window. */
export async function flawsOf(page) {
  if (!(await page.evaluate('Boolean(window.axe)'))) await page.evaluate(axe.source);
  // A frame holds someone else's mail, and runs no script.
  const { violations } = await page.evaluate(
    'axe.run({ iframes: false, preload: false, resultTypes: ["violations"] })',
  );
  const flaws = violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`));
  const overflows = await page.evaluate('document.documentElement.scrollWidth > innerWidth');
  return overflows ? [...flaws, 'scrolls sideways'] : flaws;
}
