import type { BlockDiagnosis } from '../../diagnosis/core/block-result.js';
import {
  BLOCK_ALIGNMENT,
  blockRemarks,
  blockRows,
  findingRemarks,
  findingTitle,
  MODULE_ALIGNMENT,
  moduleRows,
} from '../casp/block-text.js';
import { html, type Markup } from './markup.js';
import { bullets, htmlTable, pageSection } from './page.js';

export const blockSection = (diagnosis: BlockDiagnosis): Markup =>
  pageSection(
    'Blocks tested while driving',
    htmlTable(blockRows(diagnosis), BLOCK_ALIGNMENT),
    bullets(blockRemarks(diagnosis)),
    diagnosis.findings.map((finding) => [
      html`<h3>${findingTitle(finding)}</h3>`,
      bullets(findingRemarks(finding)),
      htmlTable(moduleRows(finding), MODULE_ALIGNMENT),
    ]),
  );
