/** The answers to forms. Each has passed the request guard. */
import { isDeepStrictEqual } from 'node:util';
import { parseWholeNumber } from '../../../bist/input/numbers.js';
import { readBytes } from '../../../bist/input/read-file.js';
import { decodeDump } from '../../../proto/dump-file.js';
import { MAX_DUMP_BYTES } from '../../files/dump-file.js';
import { keyFromBytes } from '../../files/key-file.js';
import { BAUD_LIMITS } from '../../link/defaults.js';
import { parsePort } from '../../link/port-address.js';
import { pathOfJob, pathOfVisit } from '../page/layout.js';
import type { Task } from '../task.js';
import type { Visit } from '../visit-folder.js';
import type { LineSettings } from '../visit-notes.js';
import { fileIn, HttpError, textIn } from './request-guard.js';
import { seeOther, type HttpResponse } from './responses.js';
import { notFound, type Route, type Site } from './site.js';

export const UPLOAD_PATH = '/open';
const MAX_PORT_LENGTH = 500;

/** Runs a reader of the user's input, and turns its complaint into a page. */
function understood<Value>(title: string, read: () => Value): Value {
  try {
    return read();
  } catch (error) {
    const { message } = error as Error;
    throw new HttpError(400, title, message.replace(/^expected/, 'Expected').replace(/\.?$/, '.'));
  }
}

function lineIn(form: FormData, usualBaud: number): LineSettings {
  const [port, baud] = [textIn(form, 'port').slice(0, MAX_PORT_LENGTH), textIn(form, 'baud')];
  understood('That is not a port', () => parsePort(port));
  return {
    port,
    baud: baud === '' ? usualBaud : understood('That is not a speed', () => parseWholeNumber(baud, ...BAUD_LIMITS)),
  };
}

async function keyIn(form: FormData): Promise<Buffer | undefined> {
  const typed = textIn(form, 'key');
  const file = await fileIn(form, 'keyFile');
  if (file) return understood('That is not a key', () => keyFromBytes(file.name, file.bytes));
  return typed === '' ? undefined : Buffer.from(typed);
}

function refuseWhileBusy({ jobs }: Site): void {
  if (jobs.running) throw new HttpError(409, 'Other work is still going on', 'Wait until it has ended, or stop it.');
}

/** A double click leads to the job that the first click started. */
function start(site: Site, task: Task): HttpResponse {
  const { running } = site.jobs;
  if (running && isDeepStrictEqual(running.task, task)) return seeOther(pathOfJob(running));
  refuseWhileBusy(site);
  const key = 'visit' in task ? site.keyFor(site.visit(task.visit).unit) : undefined;
  return seeOther(pathOfJob(site.jobs.start(task, key)));
}

function actOnUnit(site: Site, [id, kind]: readonly string[]): HttpResponse {
  const line = site.visit(id).notes?.line;
  if (!line) throw notFound();
  return start(site, { kind: kind as 'test' | 'retest' | 'clear', line, visit: id });
}

/** A visit is diagnosed in its place only if that overwrites nothing but its own notes. */
const awaitsReport = ({ folder }: Site, visit: Visit): boolean =>
  visit.notes !== undefined && !folder.has(visit, 'html');

/** Leads to the visit that holds these very bytes, or else files them as a new one. */
function openDump(site: Site, name: string, bytes: Buffer): HttpResponse {
  const { folder } = site;
  const { unit } = understood('That file cannot be opened', () => decodeDump(name, bytes)).identity;
  const isDiagnosed = (visit: Visit): boolean => visit.notes?.outcome !== undefined && folder.has(visit, 'html');
  const known = folder
    .visitsOf(unit)
    .filter((visit) => isDiagnosed(visit) || awaitsReport(site, visit))
    .findLast((visit) => readBytes(folder.fileOf(visit, 'dump'), MAX_DUMP_BYTES).equals(bytes));
  if (known && isDiagnosed(known)) return seeOther(pathOfVisit(known));
  if (!known) refuseWhileBusy(site);
  const visit = known ?? folder.add(bytes, { unit, purpose: 'open', openedFrom: name });
  return start(site, { kind: 'diagnose', visit: visit.id });
}

async function upload(site: Site, _: readonly string[], form: FormData): Promise<HttpResponse> {
  const file = await fileIn(form, 'dump');
  if (!file) throw new HttpError(400, 'No file was chosen', 'Choose a dump to open.');
  return openDump(site, file.name, file.bytes);
}

function diagnoseVisit(site: Site, [id]: readonly string[]): HttpResponse {
  const visit = site.visit(id);
  if (awaitsReport(site, visit)) return start(site, { kind: 'diagnose', visit: id });
  return openDump(site, `${id}.dump`, readBytes(site.folder.fileOf(visit, 'dump'), MAX_DUMP_BYTES));
}

async function retry(site: Site, [id]: readonly string[], form: FormData): Promise<HttpResponse> {
  const { task } = site.job(id);
  if (task.kind === 'diagnose') return diagnoseVisit(site, [task.visit]);
  const key = await keyIn(form);
  if (key && 'visit' in task) site.typedKeys.set(site.visit(task.visit).unit, key);
  return start(site, { ...task, line: form.has('port') ? lineIn(form, task.line.baud) : task.line });
}

/** A clear is over in a moment, and stopping it would leave open whether it happened. */
function stop(site: Site, [id]: readonly string[]): HttpResponse {
  const job = site.job(id);
  if (!job.isOver && job.task.kind !== 'clear') site.jobs.stop();
  return seeOther(pathOfJob(job));
}

export const ACTIONS: readonly Route<FormData>[] = [
  [/^\/read$/, (site, _, form) => start(site, { kind: 'read', line: lineIn(form, site.options.baud) })],
  [new RegExp(`^${UPLOAD_PATH}$`), upload],
  [/^\/visits\/([^/]+)\/(test|retest|clear)$/, actOnUnit],
  [/^\/visits\/([^/]+)\/diagnose$/, diagnoseVisit],
  [/^\/jobs\/([^/]+)\/retry$/, retry],
  [/^\/jobs\/([^/]+)\/stop$/, stop],
];
