import { join } from 'node:path';
import type { Report } from '../coverage/report.js';
import { writeDocument } from './output-file.js';
import type { REPORT_FORMATS } from './reports/index.js';
import type { OpenSink } from './sink.js';

/** Without any data there is no report: one of 0% would pass for a result. */
export function reportSink(write: (report: Report, path: string, onClosedPipe: () => void) => Promise<void>): OpenSink {
  return (path, { onClosedPipe }) => ({
    async finish({ report }) {
      if (report) await write(report, path, onClosedPipe);
      return report !== undefined;
    },
  });
}

/** A report in one file. */
export const formatSink = (format: keyof typeof REPORT_FORMATS): OpenSink =>
  reportSink(async (report, path, onClosedPipe) => {
    await writeDocument(path, (await import('./reports/index.js')).REPORT_FORMATS[format](report), onClosedPipe);
  });

/** gcov's annotated text, a file for each source. */
export const gcovSink = reportSink(async (report, folder, onClosedPipe) => {
  const { gcovTexts } = await import('./reports/index.js');
  for (const { name, text } of gcovTexts(report)) await writeDocument(join(folder, name), [text], onClosedPipe);
});
