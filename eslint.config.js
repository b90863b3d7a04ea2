import js from '@eslint/js';
import { createNodeResolver, importX } from 'eslint-plugin-import-x';
import globals from 'globals';
import typescript from 'typescript-eslint';

const inSource = (...folders) => folders.map((folder) => `src/${folder}/**`);

// Each chain runs from the bottom up. A layer may import only from those before it in a chain of its own.
const BOTTOM = inSource('model', 'read', 'harness');
const TOP = [
  ...inSource('run', 'report'),
  'transforms/wpt/**',
  ...inSource('wpt', 'cli'),
  'transforms/js-test-to-testharness.ts',
  'src/{cli,index}.ts',
];
const MIGRATION = [
  'src/analyse/!(analyse).ts',
  'src/syntax/**',
  'transforms/shorthands/**',
  'src/analyse/analyse.ts',
  ...inSource('trace', 'ledger', 'plan', 'edit'),
  'transforms/!(js-test-to-testharness).ts',
  'src/rewrite/**',
  'src/migrate-*.ts',
];
const AROUND_MIGRATION = inSource('disk', 'project', 'find', 'user-transforms', 'write', 'verify');
const CHAINS = [MIGRATION, AROUND_MIGRATION].map((middle) => [...BOTTOM, ...middle, ...TOP]);

const LAYERS = [...new Set(CHAINS.flat())];
const mayImport = (layer, other) =>
  CHAINS.some((chain) => chain.includes(other) && chain.indexOf(other) <= chain.indexOf(layer));
const zones = LAYERS.flatMap((target) =>
  LAYERS.filter((other) => !mayImport(target, other)).map((from) => ({
    target,
    from,
    message: 'This import runs against the flow. The layers are listed in eslint.config.js.',
  })),
);

const TEST_PAGE_GLOBALS = Object.fromEntries(
  `AssertionError assert_equals assert_false assert_less_than_equal assert_not_equals assert_true assert_unreached done
  format_value setup step_timeout test gc GCController`
    .split(/\s+/)
    .map((name) => [name, 'readonly']),
);

export default typescript.config(
  // Fixtures are test data: legacy code, some of it invalid on purpose.
  { ignores: ['dist', 'fixtures', 'demo-output'] },
  js.configs.recommended,
  typescript.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    // A classic script for the pages under test, which call its functions.
    files: ['resources/*.js'],
    languageOptions: { sourceType: 'script', globals: { ...globals.browser, ...TEST_PAGE_GLOBALS } },
    rules: { '@typescript-eslint/no-unused-vars': ['error', { vars: 'local' }] },
  },
  {
    files: ['src/**/*.ts', 'transforms/**/*.ts'],
    plugins: { 'import-x': importX },
    settings: {
      'import-x/extensions': ['.ts'],
      'import-x/resolver-next': [createNodeResolver({ extensionAlias: { '.js': ['.ts', '.js'] } })],
    },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      'import-x/no-cycle': ['error', { ignoreExternal: true }],
      'import-x/no-restricted-paths': ['error', { basePath: import.meta.dirname, zones }],
    },
  },
);
