// usage: node build.config.js [--types] [--out FOLDER]
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { build } from 'esbuild';

const project = path.dirname(fileURLToPath(import.meta.url));
const { values } = parseArgs({
  options: { types: { type: 'boolean' }, out: { type: 'string', default: path.join(project, 'dist') } },
});
const outdir = path.resolve(values.out);

// The parsers are bundled, because one file loads much faster than dozens.
const common = {
  absWorkingDir: project,
  bundle: true,
  platform: 'node',
  target: 'node20',
  metafile: true,
  outdir,
  define: {
    BUNDLED_SUPPORT_TEXT: JSON.stringify(
      fs.readFileSync(path.join(project, 'resources/testharness-extras.js'), 'utf8'),
    ),
  },
  // These find files of their own at run time, and only verification or --transform loads them.
  external: ['@sparticuz/chromium', 'esprima', 'flow-parser', 'jiti', 'playwright-core'],
};

const CODEMOD_LIBRARIES = ['jscodeshift', 'recast'];

/** The rules get these bundled. A user's transform may import them too, and must get the copy that runs it. */
const leaveLibrariesToUsers = {
  name: 'leave-libraries-to-users',
  setup({ onResolve }) {
    onResolve({ filter: new RegExp(`^(${CODEMOD_LIBRARIES.join('|')})$`) }, ({ resolveDir }) =>
      path.basename(resolveDir) === 'user-transforms' ? { external: true } : undefined,
    );
  },
};

function bundleCommandAndLibrary() {
  return build({
    ...common,
    entryPoints: { cli: 'src/cli.ts', index: 'src/index.ts', worker: 'src/run/threads/worker.ts' },
    format: 'esm',
    splitting: true,
    plugins: [leaveLibrariesToUsers],
    // Bundled CommonJS packages still require Node's own modules.
    banner: {
      js:
        "import { createRequire as createBundleRequire } from 'node:module';\n" +
        'const require = createBundleRequire(import.meta.url);',
    },
  });
}

/** jscodeshift loads a transform with `require`. */
function bundleTransform() {
  return build({
    ...common,
    format: 'cjs',
    outExtension: { '.js': '.cjs' },
    define: { ...common.define, 'import.meta.url': '__filename' },
    entryPoints: { transform: 'transforms/js-test-to-testharness.ts' },
    // jscodeshift puts the file through Babel, which is slow on a large one, and complains above 500 KB.
    minify: true,
    external: [...common.external, ...CODEMOD_LIBRARIES, '@babel/parser', 'parse5'],
  });
}

/** The script and the stylesheet that each HTML report has inside it. */
function bundleReportClient() {
  return build({
    absWorkingDir: project,
    bundle: true,
    metafile: true,
    outdir,
    minify: true,
    target: 'es2023',
    entryPoints: {
      'report-client': 'src/report/html/client/main.ts',
      'report-styles': 'src/report/html/styles/index.css',
    },
    banner: { js: '/* Includes Lezer, copyright Marijn Haverbeke and others, under the MIT licence. */' },
  });
}

function licenceOf(packageFolder) {
  const name = fs.readdirSync(path.join(project, packageFolder)).find((file) => /^licen[cs]e/i.test(file));
  if (!name) throw new Error(`${packageFolder} is bundled but has no licence file.`);
  const text = fs.readFileSync(path.join(project, packageFolder, name), 'utf8');
  return `== ${packageFolder.split('node_modules/').at(-1)} ==\n\n${text}`;
}

function writeNotices(bundles) {
  const inputs = bundles.flatMap((bundle) => Object.keys(bundle.metafile.inputs));
  const packages = new Set(inputs.flatMap((input) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0] ?? []));
  const harness = [
    '== testharness.js ==',
    'Copyright web-platform-tests contributors, under the 3-Clause BSD License:\n' +
      'https://github.com/web-platform-tests/wpt/blob/master/LICENSE.md',
    'This copy comes unchanged from the wpt-runner package.\n',
  ].join('\n\n');
  const notices = [harness, ...['node_modules/wpt-runner', ...[...packages].sort()].map(licenceOf)];
  fs.writeFileSync(path.join(outdir, 'THIRD-PARTY-NOTICES.txt'), notices.join('\n'));
}

/** Declares only what the library's entry point leads to. */
async function writeDeclarations() {
  const { default: ts } = await import('typescript');
  const { config } = ts.readConfigFile(path.join(project, 'tsconfig.json'), ts.sys.readFile);
  const { options } = ts.convertCompilerOptionsFromJson(config.compilerOptions, project);
  const sources = new Set([path.join(project, 'src', 'index.ts')]);
  const program = ts.createProgram([...sources], {
    ...options,
    emitDeclarationOnly: true,
    rootDir: project,
    outDir: path.join(outdir, 'types'),
  });
  for (const source of sources) {
    const { emitSkipped } = program.emit(program.getSourceFile(source), (file, text) => {
      ts.sys.writeFile(file, text);
      for (const { fileName } of ts.preProcessFile(text).importedFiles) {
        if (fileName.startsWith('.')) sources.add(path.resolve(path.dirname(source), fileName.replace(/\.js$/, '.ts')));
      }
    });
    if (emitSkipped) throw new Error(`No declarations could be made for ${source}. Run npm run typecheck.`);
  }
}

if (fs.existsSync(path.join(outdir, 'cli.js'))) fs.rmSync(outdir, { recursive: true });
writeNotices(await Promise.all([bundleCommandAndLibrary(), bundleTransform(), bundleReportClient()]));
fs.copyFileSync(
  path.join(project, 'node_modules/wpt-runner/testharness/testharness.js'),
  path.join(outdir, 'testharness.js'),
);
if (values.types) await writeDeclarations();
