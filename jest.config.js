// Jest on Node 20 cannot require() ES modules, so they are compiled to CommonJS with our own code.
const esmOnly = [
  '@nestjs',
  'cookie',
  'agent-base',
  'https-proxy-agent',
  'proxy-agent-negotiate',
  'jose',
  'path-to-regexp',
  'uuid',
  'web-push',
];

export default {
  testMatch: ['<rootDir>/{src,test}/**/*.spec.ts'],
  testTimeout: 60_000,
  moduleNameMapper: { '^(\\.{1,2}/.*)\\.js$': '$1' },
  transformIgnorePatterns: [`/node_modules/(?!(.*/node_modules/)?(${esmOnly.join('|')})/)`],
  transform: {
    '\\.m?[jt]s$': [
      '@swc/jest',
      {
        jsc: {
          target: 'es2023',
          parser: { syntax: 'typescript', decorators: true },
          transform: { legacyDecorator: true, decoratorMetadata: true },
        },
        module: { type: 'commonjs' },
      },
    ],
  },
};
