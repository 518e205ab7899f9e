/** The answers to GET requests. None of them changes anything. */
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { builtFile } from '../../../bist/built-file.js';
import { readBytes, readText } from '../../../bist/input/read-file.js';
import { MAX_DUMP_BYTES, readDump } from '../../files/dump-file.js';
import { isFolder } from '../../files/plan-folder.js';
import { listSerialDevices } from '../../link/ports.js';
import { jobPage, jobState, problemPage } from '../page/job-page.js';
import { pathOfVisit } from '../page/layout.js';
import { searchPage, startPage, VISITS_FOUND, type PortChoice } from '../page/start-page.js';
import { clearPage, visitPage } from '../page/visit-page.js';
import { changesOf } from '../visit-changes.js';
import type { Visit } from '../visit-folder.js';
import { content, download, htmlResponse, seeOther, type HttpResponse } from './responses.js';
import { notFound, type Route, type Site } from './site.js';

const LATEST_VISITS = 8;
const MAX_REPORT_BYTES = 64 * 2 ** 20;

/** The port that the command line names comes first, then those of the latest visits, then this computer's devices. */
async function portChoices({ options }: Site, visits: readonly Visit[]): Promise<PortChoice[]> {
  const { port, baud } = options;
  const devices = await listSerialDevices().catch(() => []);
  const choices: PortChoice[] = [
    ...(port === undefined ? [] : [{ port, baud }]),
    ...visits.flatMap(({ notes }) => notes?.line ?? []),
    // Linux lists built-in ports whether they exist or not, and one may be its console.
    ...devices.map(({ path, manufacturer }) => ({ port: path, baud, manufacturer, isUnlikely: /ttyS\d+$/.test(path) })),
  ];
  return choices.filter((choice, index) => choices.findIndex((other) => other.port === choice.port) === index);
}

async function showStart(site: Site): Promise<HttpResponse> {
  const visits = site.folder.search('', LATEST_VISITS);
  return htmlResponse(startPage(site.frame(), await portChoices(site, visits), site.options.baud, visits));
}

function showSearch(site: Site, _: readonly string[], query: URLSearchParams): HttpResponse {
  const serial = query.get('serial')?.trim() ?? '';
  return htmlResponse(searchPage(site.frame(), serial, site.folder.search(serial, VISITS_FOUND)));
}

function showVisit(site: Site, [id]: readonly string[]): HttpResponse {
  const { folder, options } = site;
  const visit = site.visit(id);
  const hasReport = visit.notes?.outcome !== undefined && folder.has(visit, 'html');
  return htmlResponse(
    visitPage(site.frame(), {
      visit,
      dump: readDump(folder.fileOf(visit, 'dump')),
      report: hasReport ? readText(folder.fileOf(visit, 'html'), MAX_REPORT_BYTES) : undefined,
      changes: changesOf(folder, visit),
      visitsOfUnit: folder.visitsOf(visit.unit),
      planFolder: isFolder(options.plans) ? resolve(options.plans) : undefined,
    }),
  );
}

function showClear(site: Site, [id]: readonly string[]): HttpResponse {
  const visit = site.visit(id);
  const file = site.folder.fileOf(visit, 'dump');
  return htmlResponse(clearPage(site.frame(), visit, readDump(file), file));
}

function sendFile(site: Site, [id, ending]: readonly string[]): HttpResponse {
  const [visit, kind] = [site.visit(id), ending === 'dump' ? ('dump' as const) : ('html' as const)];
  if (!site.folder.has(visit, kind)) throw notFound();
  const limit = kind === 'dump' ? MAX_DUMP_BYTES : MAX_REPORT_BYTES;
  return download(`${visit.id}.${kind}`, readBytes(site.folder.fileOf(visit, kind), limit));
}

function showJob(site: Site, [id]: readonly string[]): HttpResponse {
  const job = site.job(id);
  if (!job.isOver) return htmlResponse(jobPage(site.frame(), job));
  const visit = job.visit === undefined ? undefined : site.folder.get(job.visit);
  if (job.problem) return htmlResponse(problemPage(site.frame(), job, job.problem, visit));
  return seeOther(visit ? pathOfVisit(visit) : '/');
}

export const VIEWS: readonly Route<URLSearchParams>[] = [
  [/^\/$/, showStart],
  [/^\/page\.js$/, () => content('text/javascript', readFileSync(builtFile('workshop-page.js')))],
  [/^\/visits$/, showSearch],
  [/^\/visits\/([^/]+)$/, showVisit],
  [/^\/visits\/([^/]+)\/clear$/, showClear],
  [/^\/files\/([^/]+)\.(dump|html)$/, sendFile],
  [/^\/jobs\/([^/]+)$/, showJob],
  [/^\/jobs\/([^/]+)\/state$/, (site, [id]) => content('application/json', JSON.stringify(jobState(site.job(id))))],
];
