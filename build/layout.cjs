// The rules for imports, which dependency-cruiser checks. docs/contributing.md explains the layout.
// Type-only and lazy imports count like any others.

const swc = require('@swc/core');

/**
 * dependency-cruiser overlooks most types that are written as `import('./file').Name`, so each is
 * handed to it as an ordinary import.
 * @param {unknown} node
 * @returns {object[]}
 */
function importsInTypes(node) {
  if (typeof node !== 'object' || node === null) return [];
  const inside = Object.values(node).flatMap(importsInTypes);
  if (!('type' in node && node.type === 'TsImportType' && 'argument' in node)) return inside;
  return [{ type: 'ImportDeclaration', source: node.argument, specifiers: [] }, ...inside];
}

// TypeScript 7 has no API for dependency-cruiser to use, and its other parser is never told of JSX.
const { parseFileSync } = swc;
Object.assign(swc, {
  parseFileSync(/** @type {string} */ path) {
    const file = parseFileSync(path, { syntax: 'typescript', tsx: path.endsWith('.tsx') });
    return { ...file, body: [...file.body, ...importsInTypes(file)] };
  },
});

/** In each list, an entry may import only the entries that come after it. */
const LAYERS = {
  renderer: ['app', 'features', 'widgets', 'state', 'ui'],
  electron: [
    'shell',
    'requests',
    'scripts',
    'transfer',
    'writes',
    'encryption',
    'reads',
    'connections',
    'sample',
    'local-mongod',
    'storage',
  ],
  core: [
    'contract',
    ...['csharp', 'codegen', 'advice', 'explain', 'schema', 'transfer', 'indexes', 'connections'],
    ...['scripts', 'server', 'pictures'],
    ...['writes', 'pipeline', 'update', 'filter', 'query', 'edit'],
    ...['meanings', 'display', 'syntax', 'bson'],
  ],
};

/**
 * @param {string} name
 * @param {import('dependency-cruiser').IRegularForbiddenRuleType['from']} from
 * @param {import('dependency-cruiser').IRegularForbiddenRuleType['to']} to
 * @returns {import('dependency-cruiser').IRegularForbiddenRuleType}
 */
const forbid = (name, from, to) => ({ name, severity: 'error', from, to });

/**
 * @param {string} names
 * @returns {string}
 */
const packages = (names) => `(^|/)node_modules/(${names})/`;

const layerRules = Object.entries(LAYERS).flatMap(([part, layers]) => [
  ...layers
    .slice(1)
    .map((layer, index) =>
      forbid(
        `${part}/${layer} imports only lower layers`,
        { path: `^${part}/${layer}/` },
        { path: `^${part}/(${layers.slice(0, index + 1).join('|')})/` },
      ),
    ),
  forbid(
    `each folder of ${part} is a layer`,
    {},
    { path: `^${part}/[^/]+/`, pathNot: `^${part}/(${layers.join('|')})/` },
  ),
]);

/** @type {import('dependency-cruiser').IConfiguration} */
module.exports = {
  forbidden: [
    forbid('no circle of files', {}, { circular: true }),
    { ...forbid('no circle of folders', {}, { circular: true }), scope: 'folder' },
    forbid('every import resolves', {}, { couldNotResolve: true, path: '^[.]' }),
    ...layerRules,
    forbid(
      'a feature imports no other',
      { path: '^renderer/features/([^/]+)/' },
      { path: '^renderer/features/', pathNot: '^renderer/features/$1/' },
    ),
    forbid(
      'the shared errors import no layer',
      { path: '^core/[^/]+$', pathNot: '^core/index[.]ts$' },
      { path: '^core/[^/]+/' },
    ),
    forbid(
      'nothing imports the API for programs',
      { path: '^(core|electron|renderer)/' },
      { path: '^core/index[.]ts$' },
    ),
    forbid('ui knows nothing of MongoDB', { path: '^renderer/ui/' }, { path: '^core/[^/]+/' }),
    forbid(
      'core imports no other part',
      { path: '^core/' },
      { path: '^(electron|renderer|build|test)/' },
    ),
    forbid(
      'the main process imports only core',
      { path: '^electron/' },
      { path: '^(renderer|build|test)/' },
    ),
    forbid(
      'the window imports only core',
      { path: '^renderer/' },
      { path: '^(electron|build|test)/' },
    ),
    forbid(
      'the sandbox imports only core',
      { path: '^sandbox/' },
      { path: '^(electron|renderer|build|test)/' },
    ),
    forbid('nothing imports the sandbox', { pathNot: '^sandbox/' }, { path: '^sandbox/' }),
    forbid(
      'only the shell imports Electron',
      { pathNot: '^electron/(shell/|main[.]ts|preload[.]ts)' },
      { path: packages('electron') },
    ),
    forbid(
      'the driver lives in the main process',
      { path: '^(core|renderer)/' },
      { path: packages('mongodb') },
    ),
    forbid(
      'UI libraries belong to the window',
      { path: '^(core|electron)/' },
      { path: packages('react|react-dom|zustand') },
    ),
  ],
  options: {
    parser: 'swc',
    doNotFollow: { path: 'node_modules' },
    exclude: { path: '[.](css|svg|png|json)$' },
    enhancedResolveOptions: {
      extensions: ['.ts', '.tsx', '.js'],
      exportsFields: ['exports'],
      conditionNames: ['import', 'require', 'node', 'default'],
    },
  },
};
