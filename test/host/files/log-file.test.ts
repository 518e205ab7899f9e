import { expect } from 'chai';
import { DEFAULT_SETTINGS } from '../../../bist/stumps/settings.js';
import { readLog } from '../../../host/files/log-file.js';
import { scratchFile } from '../../support/netlists.js';

const read = (text) => readLog(scratchFile('chip.csv', text), DEFAULT_SETTINGS, 7n);

describe('a log of signatures', () => {
  const rows = [
    { at: 8, signature: 0x1acen },
    { at: 1024, signature: 0x12345678n },
  ];

  it('reads the same however a script or a spreadsheet has saved it', () => {
    for (const text of [
      'patterns,signature\n8,0x1ACE\n1024,12345678',
      '# bench 3, "left\r\nChip 7;;\r\n\r\nSignature (hex);note;Patterns\r\n00001ace;"a;\r\nb";8\r\n;;\r\n12345678,0;;1024\r\n',
      '"Patterns"\t"Signature"\n"8"\t"\'1ace"\n16\t\n"1,024"\t="12345678"\n',
      "  patterns   signature\n  --------   ---------\n   0  7\n   8  32'h0000_1ACE # first\npatterns signature\n1024  12345678h  \n",
      'patterns,signature\n8,1ace\npatterns,volts,signature\n1024,3,12345678\n',
      'patterns,signature\n8,1ace\n,,patterns,signature\n,,1024,12345678\n',
      '```csv\npatterns,signature\n8,\u001b[32m1ace\u001b[0m\n1024,12345678\n```\n',
      '| patterns | signature |\n|---|---|\n| 8 | 1ace |\n| 1024 | 1234 5678 |\n',
      Buffer.from('\ufeffpatterns,signature\r8,1ace\r1024,12345678\r', 'utf16le'),
    ])
      expect(read(text), String(text)).to.deep.equal({ by: 'patterns', rows });
  });

  it('keeps the attempts of a session in their order', () => {
    expect(read('session,patterns,signature\n3,32,b\n3,32,a\n').rows).to.deep.equal([
      { at: 3, signature: 11n },
      { at: 3, signature: 10n },
    ]);
  });

  it('is refused with the line and the cause', () => {
    for (const [text, message] of [
      ['0,1ace\n', /chip\.csv: has no header/],
      ['session,signature\n', /holds no signature/],
      ['session,signature\n0,1\n512,1\n', /:3: session "512": the plan has 512 sessions, which count from 0/],
      ['patterns,signature\n4097,1\n', /:2: .*more --patterns/],
      ['patterns,signature\n0,1\n', /:2: after 0 patterns .* 0x7/],
      ['session,signature\n0,1.23E+07\n', /:2: .*a spreadsheet/],
      ['session;signature\n0;12.000\n', /:2: .*thousands or decimals/],
      ['session,signature\n0,1\npatterns,signature\n8,1\n', /:3: a table by patterns follows one by session/],
      ['session,signature\n0,12xx\n', /:2: .*unknown value/],
      ['session,signature\n0,100000000\n', /:2: .*more bits/],
      ['note,session,signature\n"a\nb",0,1\n,1\n', /:4: signature "": expected hex/],
    ])
      expect(() => read(text), text).to.throw(message);
  });
});
