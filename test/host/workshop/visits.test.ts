import { copyFileSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { writeDump } from '../../../host/files/dump-file.js';
import { changesOf } from '../../../host/workshop/visit-changes.js';
import { VisitFolder } from '../../../host/workshop/visit-folder.js';
import { encodeDump } from '../../../proto/dump-file.js';
import { ROOT, scratchFolder } from '../../support/environment.js';
import { SAMPLE_DUMP } from '../../support/fake-unit.js';

describe('a folder of visits', () => {
  let folder;
  const { identity, memory } = SAMPLE_DUMP;
  const at = (name) => join(folder.path, name);
  const file = (changes = {}, who = {}, purpose = 'read') => {
    const dump = { identity: { ...identity, ...who }, memory: { ...memory, ...changes } };
    return folder.add(encodeDump(dump), { unit: dump.identity.unit, purpose });
  };
  const fileAs = (unit) => file({}, { unit });

  beforeEach(() => (folder = new VisitFolder(join(scratchFolder(), 'visits'))));

  it('gives each visit a new name, and takes none that any file has', () => {
    expect([fileAs('A').id, fileAs('A').id]).to.deep.equal(['A', 'A.2']);
    writeFileSync(at('A.3.html'), 'a report of my own');
    writeFileSync(at('a.4.dump'), '');
    expect(fileAs('A').id).to.equal('A.5');
    expect(readFileSync(at('A.3.html'), 'utf8')).to.equal('a report of my own');
  });

  it('keeps any serial number inside the folder, and apart from those that are spelled like it', () => {
    const units = ['../../x', 'A.2', 'A/2', 'a_2', '', 'CON', '-rf', 'ü'.repeat(300), 'A'];
    const visits = units.map(fileAs);
    expect(readdirSync(folder.path)).to.have.length(2 * units.length);
    expect(visits.map(({ id }) => id).join(' ')).to.equal('_x A_2 A_2.2 a_2.3 unit _CON _rf _ A');
    for (const visit of visits) expect(folder.visitsOf(visit.unit).map(({ id }) => id)).to.deep.equal([visit.id]);
    expect(folder.search(' a/', 10).map(({ unit }) => unit)).to.deep.equal(['A/2']);
    expect(folder.search('', 3)).to.have.length(3);
  });

  it('counts a dump without readable notes as a visit, but no link and no other file', () => {
    writeDump(at('brake-0042.dump'), SAMPLE_DUMP);
    writeFileSync(at('brake-0042.json'), '{ "bisdVisit": 2 }');
    symlinkSync(join(ROOT, 'test/samples/version-1.dump'), at('brake-0042.2.dump'));
    writeFileSync(at('brake-0042.3.dump'), 'no dump');
    expect(folder.visitsOf('brake-0042').map(({ id, notes }) => [id, notes])).to.deep.equal([
      ['brake-0042', undefined],
    ]);
  });

  it('says why notes cannot be read, at their visit and at later ones, and leaves them as they are', () => {
    const [first, second] = [file(), file()];
    const notes = folder.fileOf(first, 'json');
    const causes = {
      '': ': is empty',
      '{\n"bisdVisit": 1,\n}': ':3: is not valid JSON',
      '[]': ": is not a visit's notes",
      '{ "bisdVisit": 1 }': ': its field unit is missing or wrong',
      '{ "bisdVisit": 2 }': ': was written by a later version of bisd',
    };
    for (const [text, cause] of Object.entries(causes)) {
      writeFileSync(notes, text);
      const message = `The notes of visit 1 cannot be read. ${notes}${cause}`;
      expect(folder.annotate(folder.get(first.id), { clearedAt: second.notes.time }).notesError).to.equal(message);
      expect(changesOf(folder, second).summary).to.deep.equal([message, 'Nothing in the fail memory has changed.']);
      expect(readFileSync(notes, 'utf8')).to.equal(text);
    }
  });

  it('opens notes of version 1', () => {
    for (const ending of ['dump', 'json'])
      copyFileSync(join(ROOT, `test/samples/version-1.${ending}`), at(`brake-0042.${ending}`));
    expect(folder.get('brake-0042').notes).to.deep.include({
      line: { port: 'COM3', baud: 115_200 },
      outcome: { verdict: 'permanent', finding: 'PERMANENT DEFECT' },
    });
  });

  it('says which records are new, have come again or are gone, and skips dumps that were only opened', () => {
    const [, defect] = memory.records;
    expect(changesOf(folder, file())).to.be.undefined;
    expect(changesOf(folder, file({ keyCycle: 1 }, {}, 'open'))).to.be.undefined;
    const records = [
      { ...defect, occurrences: 9 },
      { ...defect, id: 7 },
      { ...defect, id: 8 },
    ];
    const changes = changesOf(
      folder,
      file({ keyCycle: 820, completedTests: 815, overflowCount: 3, records }, { firmware: '2' }),
    );
    expect(changes).to.include({ keyCycles: 7, newRecords: 2, recurringRecords: 1, goneRecords: 1 });
    expect(changes.summary).to.deep.equal([
      'The firmware was bisd 0.1.0, and is now 2.',
      'The unit has been through 7 more key cycles.',
      'The unit counts 3 more whole tests.',
      '2 records are new.',
      '1 record has been seen again.',
      '1 more signature found no room.',
      '1 record is gone: aged out, displaced or cleared.',
    ]);
  });

  it('remembers a defect that a clear has hidden', () => {
    const judged = (visit, verdict) => folder.annotate(visit, { outcome: { verdict, finding: verdict } });
    judged(file(), 'intermittent');
    const cleared = judged(file({ records: [], completedTests: 0 }), 'incomplete');
    expect(changesOf(folder, cleared).summary).to.include.members([
      'The verdict was intermittent, and is now incomplete.',
      'The fail memory has been cleared.',
    ]);
    const passed = judged(file({ records: [], completedTests: 1 }), 'pass');
    expect(changesOf(folder, passed).summary.join()).to.include('found a defect, and a clear repairs nothing');
  });

  it('compares no records across a new plan, a reflash or a damaged dump', () => {
    const first = file();
    const second = file({ keyCycle: 2 });
    const third = file({ keyCycle: 2 }, { planFingerprint: 'other' });
    const all = [changesOf(folder, second), changesOf(folder, third)];
    writeFileSync(folder.fileOf(first, 'dump'), 'damaged');
    for (const changes of [...all, changesOf(folder, second)]) {
      expect(changes.summary.join()).to.include('records cannot be compared');
      expect(changes).not.to.have.property('newRecords');
    }
  });
});
