import { readFileSync } from 'node:fs';

const { jsc } = JSON.parse(readFileSync(new URL('.swcrc', import.meta.url), 'utf8'));

// Jest on Node 20 cannot require() ES modules, so they are compiled to CommonJS with our own code.
const esmOnly = [
  '@nestjs',
  'content-disposition',
  'cookie',
  'entities',
  'agent-base',
  'https-proxy-agent',
  'proxy-agent-negotiate',
  'jose',
  'path-to-regexp',
  'pg-boss',
  'serialize-error',
  'non-error',
  'uuid',
  'web-push',
];

const shared = {
  moduleNameMapper: { '^(\\.{1,2}/.*)\\.js$': '$1' },
  transformIgnorePatterns: [`/node_modules/(?!(.*/node_modules/)?(${esmOnly.join('|')})/)`],
  transform: { '\\.m?[jt]s$': ['@swc/jest', { jsc, swcrc: false, module: { type: 'commonjs' } }] },
};

function project(displayName, folders, globals = {}) {
  const testMatch = folders.map((folder) => `<rootDir>/${folder}/**/*.spec.ts`);
  return { ...shared, displayName, testMatch, globals };
}

export default {
  testTimeout: 60_000,
  // Most tests wait on sockets. More workers than this would run PostgreSQL out of connections.
  maxWorkers: 2,
  workerIdleMemoryLimit: '1GB',
  // Freeing that much takes a worker over the default half second, which jest reports as a leak.
  workerGracefulExitTimeout: 10_000,
  projects: [
    // These need nothing but Node.
    project('local', ['src', 'test/library', 'test/behaviour', 'test/built']),
    // The same behaviour on the other engine, and what only a cluster does.
    project('postgres', ['test/behaviour', 'test/cluster'], { ENGINE: 'postgres' }),
    {
      ...project('pooled', ['test/behaviour'], { ENGINE: 'postgres' }),
      setupFilesAfterEnv: ['<rootDir>/test/peers/pooler-setup.ts'],
    },
    project('brokers', ['test/brokers']),
    project('peers', ['test/peers']),
    project('browser', ['test/browser']),
    project('package', ['test/package']),
    project('chaos', ['test/chaos']),
    project('ops', ['test/ops']),
  ],
};
