// The HTML outputs. Their code, with the library for syntax colours, is loaded only when one of them is written.
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { attempt } from '../events/error.js';
import { writeDocument } from './output-file.js';
import { reportSink } from './report.js';

/** The pages that one report has and the next may lack. */
const OPTIONAL_PAGE = /^(?:(?:file|test)-.*-[\da-f]{12}|changes|tests)\.html$/;

/** Removes the pages of an earlier report, which would show old figures. Files that covpipe did not write stay. */
function removeOthers(folder: string, written: ReadonlySet<string>, mark: string): void {
  attempt(`remove the old pages in ${folder}`, () => {
    for (const entry of readdirSync(folder, { withFileTypes: true })) {
      if (!entry.isFile() || written.has(entry.name) || !OPTIONAL_PAGE.test(entry.name)) continue;
      const path = join(folder, entry.name);
      if (readFileSync(path).includes(mark)) rmSync(path);
    }
  });
}

export const htmlSink = reportSink(async (report, path, onClosedPipe) => {
  const { singlePage } = await import('./reports/html/single-page.js');
  await writeDocument(path, singlePage(report), onClosedPipe);
});

export const htmlDirSink = reportSink(async (report, folder, onClosedPipe) => {
  const { linkedPages, GENERATOR } = await import('./reports/html/linked-pages.js');
  const written = new Set<string>();
  for (const { name, text } of linkedPages(report)) {
    await writeDocument(join(folder, name), [text], onClosedPipe);
    written.add(name);
  }
  removeOthers(folder, written, GENERATOR);
});
