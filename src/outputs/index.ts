import { htmlDirSink, htmlSink } from './html.js';
import { jsonSink } from './json.js';
import { ndjsonSink } from './ndjson.js';
import { formatSink, gcovSink } from './report.js';
import type { OpenSink } from './sink.js';

interface SinkKind {
  /** For `--help`. */
  readonly summary: string;
  readonly open: OpenSink;
  readonly target: 'file' | 'folder';
  /** `totals` are the merged counters; a `report` needs the build's notes too. */
  readonly needs?: 'totals' | 'report';
}

function report(target: SinkKind['target'], open: OpenSink, summary: string): SinkKind {
  return { open, target, needs: 'report', summary };
}

/** Every output but the `.gcda` folders, by its type in a pipeline file, which is also its flag. */
export const SINKS = {
  json: {
    open: jsonSink,
    target: 'file',
    needs: 'totals',
    summary: 'one document: merged counters, diagnostics, totals',
  },
  ndjson: { open: ndjsonSink, target: 'file', summary: 'an event for each dump or diagnostic; valid input again' },
  lcov: report('file', formatSink('lcov'), 'LCOV tracefile'),
  cobertura: report('file', formatSink('cobertura'), 'Cobertura XML, for Jenkins and GitLab'),
  sonarqube: report('file', formatSink('sonarqube'), "SonarQube's generic coverage XML"),
  'gcov-json': report('file', formatSink('gcovJson'), 'what gcov -b -j -t prints'),
  html: report('file', htmlSink, 'one self-contained page'),
  'html-dir': report('folder', htmlDirSink, 'the same as linked pages that need no script, for Jenkins'),
  markdown: report('file', formatSink('markdown'), 'a summary for a pull request'),
  gcov: report('folder', gcovSink, 'the annotated sources of gcov -b -c'),
} satisfies Record<string, SinkKind>;

export type SinkType = keyof typeof SINKS;

export function sinkKind(type: SinkType): SinkKind {
  return SINKS[type];
}
