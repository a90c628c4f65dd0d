// The service, and a model of what it has been told: people, their requests, and what bars a send.
import { PUBLIC_URL, startReceiver } from '../support/providers.js';
import { service } from '../support/service.js';
import { TestClock } from '../support/test-clock.js';
import { until } from '../support/until.js';
import { noteInboxItems } from './inbox.js';
import { startProviders } from './providers.js';
import { CATEGORY, MINUTE } from './requests.js';

export function expectStatus({ status, body }, ...allowed) {
  if (!allowed.includes(status)) throw new Error(`Answered ${status}: ${JSON.stringify(body)}`);
}

export class World {
  /** The replica that the current operation talks to. */
  api;
  replicas = [];
  providers;
  people = [];
  erased = [];
  requests = [];
  broadcasts = [];
  arrivals = [];
  /** A function for each send that waits for its answer. */
  held = [];
  bars = [];
  /** The latest tick at which no send was between its claim and its provider. */
  lull = 0;
  ticks = 0;

  async start() {
    const clock = new TestClock();
    this.providers = await startProviders(this, clock);
    // It takes no event, so each stays in the store for erasure to find.
    const receiver = Object.assign(await startReceiver(), { answer: () => 503 });
    const settings = {
      ...this.providers.settings,
      PUBLIC_URL,
      WEBHOOK_URL: receiver.url,
      WEBHOOK_SECRET: `whsec_${Buffer.alloc(32).toString('base64')}`,
      // Only an operation moves time this far, so a slow machine changes nothing.
      RETRY_BASE_MS: `${10 * MINUTE}`,
      SEND_TIMEOUT_MS: `${5 * MINUTE}`,
      BREAKER_COOLDOWN_MS: '10',
    };
    this.api = await service(settings, { clock });
    this.replicas = [this.api];
    if (this.api.database.engine === 'postgres') this.replicas.push(await this.api.replica());

    const list = '{% for item in items %}{{ item.mark }}{{ user.name }}\n{% endfor %}';
    await this.api.put('/templates/list', { text: list });
    await this.api.put('/templates/one', { text: '{{ mark }}{{ user.name }}' });
    await this.api.put('/templates/links', { text: '{{ unsubscribe_url }} {{ preferences_url }}' });
    await this.api.put(`/categories/${CATEGORY}`, { label: 'News' });
    for (const hasId of [true, true, true, false, false]) await this.addPerson(hasId);
  }

  /** Orders what happens, where clocks could tie. */
  tick() {
    return ++this.ticks;
  }

  async addPerson(hasId) {
    const number = this.people.length + this.erased.length;
    const name = `person${number}x`;
    const details = { name, email: `${name}@example.com`, phone: `+1202555${1000 + number}` };
    const person = { id: hasId ? name : undefined, ...details, details, devices: new Set() };
    Object.assign(person, { preferences: {}, phones: [person.phone] });
    if (hasId) await this.api.put(`/users/${name}`, details);
    this.people.push(person);
  }

  withId() {
    return this.people.filter(({ id }) => id);
  }

  noteArrival(arrival) {
    const at = this.api.clock.now();
    this.arrivals.push({ ...arrival, at, startedAfter: this.lull, tick: this.tick() });
  }

  noteCanceled(request) {
    request.wasCanceled = true;
    this.bar(`${request.mark} is canceled`, (send) => send.request === request);
  }

  /** What waits for this person may also go to an address that their profile has just been given. */
  addTarget(person, method, to) {
    for (const { body, targets } of this.requests.filter((each) => each.person === person)) {
      if ([body.method, body.fallback].flat().includes(method)) targets.push({ method, to });
    }
  }

  arrivalsOf(mark, method?) {
    return this.arrivals.filter(
      (arrival) => arrival.marks.includes(mark) && (!method || arrival.method === method),
    );
  }

  /** From now on no send may start for which `covers({ request, method, to })` holds. */
  bar(name, covers) {
    this.bars.push({ name, covers, from: this.tick(), until: Infinity });
  }

  /** Call it before asking the service, which may act before it answers. */
  lift(name) {
    for (const bar of this.bars)
      if (bar.name === name) bar.until = Math.min(bar.until, this.tick());
  }

  releaseAll() {
    for (const release of this.held.splice(0)) release();
  }

  async unfinished() {
    const rows = await this.api.database.query(
      `select record from notifications where finished_at is null
       union all select record from broadcasts where ended_at is null`,
    );
    return rows.map(({ record }) => JSON.parse(record));
  }

  /** Waits until all that is due has been done, or waits behind a held send. */
  async settle({ release = false } = {}) {
    let unfinished;
    const isStill = async () => {
      if (release) this.releaseAll();
      const tick = this.tick();
      const held = this.held.length;
      unfinished = await this.unfinished();
      await noteInboxItems(this);
      const deliveries = unfinished.flatMap((each) => each.deliveries ?? []);
      const claimed = deliveries.filter(({ claimedAt }) => claimedAt);
      const jobs = [
        ...deliveries.map(({ job }) => job),
        ...unfinished.map(({ timer, job }) => timer ?? job),
      ];
      const isDue = jobs.some((job) => job?.runAt <= this.api.clock.now());
      return claimed.length === held && (held > 0 || !isDue) && (this.lull = tick);
    };
    await until(isStill, { timeoutMs: 45_000 }).catch(() => {
      throw new Error(`Work is stuck: ${JSON.stringify(unfinished)}`);
    });
  }

  /** A send in flight would run out of time, so those end first. */
  async skip(ms) {
    await this.settle({ release: true });
    await this.api.skip(ms);
  }
}
