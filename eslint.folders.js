// ESLint rules on which folder may import which. Every kind of import counts: of values, of types, and dynamic ones.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, posix, relative, sep } from 'node:path';
import ts from 'typescript';

const slashed = (path) => path.split(sep).join('/');
const isIn = (path, folders) => folders.some((folder) => path.startsWith(`${folder}/`));
const targetOf = (file, specifier) => posix.join(posix.dirname(file), specifier);

/** Calls `check` with the linted file and each project file that it imports, and reports the message that it returns. */
function onEachImport(context, check) {
  const file = slashed(relative(context.cwd, context.filename));
  const visit = (node) => {
    const specifier = node.source?.value;
    const message =
      typeof specifier === 'string' && specifier.startsWith('.') && check(file, targetOf(file, specifier));
    if (message) context.report({ node, message });
  };
  return { 'ImportDeclaration, ImportExpression, TSImportType, ExportNamedDeclaration, ExportAllDeclaration': visit };
}

/** For each folder below the `roots`, the folders that its files import. */
function importGraph(cwd, roots) {
  const graph = new Map();
  for (const root of roots.filter((name) => existsSync(join(cwd, name)))) {
    const names = readdirSync(join(cwd, root), { recursive: true }).filter((name) => /(?<!\.d)\.ts$/.test(name));
    for (const file of names.map((name) => slashed(join(root, name)))) {
      const { importedFiles } = ts.preProcessFile(readFileSync(join(cwd, file), 'utf8'));
      const imported = importedFiles
        .filter(({ fileName }) => fileName.startsWith('.'))
        .map(({ fileName }) => posix.dirname(targetOf(file, fileName)));
      graph.set(posix.dirname(file), new Set([...(graph.get(posix.dirname(file)) ?? []), ...imported]));
    }
  }
  return graph;
}

/** The shortest chain of imports from one folder to another, if there is one. */
function routeBetween(graph, from, to) {
  const routes = new Map([[from, [from]]]);
  for (const [folder, route] of routes)
    for (const next of graph.get(folder) ?? []) if (!routes.has(next)) routes.set(next, [...route, next]);
  return routes.get(to);
}

/** Each project is read once in a process, so an editor sees a new circle only after it restarts ESLint. */
const graphs = new Map();

export default {
  rules: {
    /** The options are the top folders. A folder and its subfolder count as two. */
    'no-circle': {
      meta: { schema: { type: 'array', items: { type: 'string' } } },
      create(context) {
        if (!graphs.has(context.cwd)) graphs.set(context.cwd, importGraph(context.cwd, context.options));
        return onEachImport(context, (file, target) => {
          const [own, other] = [file, target].map(posix.dirname);
          const back = own !== other && routeBetween(graphs.get(context.cwd), other, own);
          return back && `These folders import each other in a circle: ${[own, ...back].join(' -> ')}.`;
        });
      },
    },

    /** Each option forbids the files in `from`, but for those in `except`, to import those in `to` that are not `allowed`. */
    walls: {
      meta: { schema: { type: 'array', items: { type: 'object' } } },
      create: (context) =>
        onEachImport(context, (file, target) => {
          const isCrossed = ({ from, except = [], to, allowed = [] }) =>
            isIn(file, [from]) && !isIn(file, except) && isIn(target, to) && !isIn(target, allowed);
          return context.options.find(isCrossed)?.message;
        }),
    },
  },
};
