import { diagnose } from '../events/diagnose.js';
import { CovpipeError, compilePattern } from '../events/error.js';
import { type CoverageEvent, isDumpOrLoss } from '../events/events.js';
import { RESULT_JSON } from '../events/json/event-json.js';
import { withPatternLimit } from '../events/pattern-limit.js';
import { paced } from '../sources/pacing.js';
import type { Source } from '../sources/source.js';
import { isGitLabLog, withBoardLineEnds } from './console/gitlab.js';
import type { FormDescription } from './dialects/home-made.js';
import { InputSieve } from './input-sieve.js';
import { LinePatterns } from './line-patterns.js';
import { LogReader } from './log-reader.js';
import { NdjsonReader } from './ndjson-reader.js';
import { noData } from './no-data.js';
import { readText, type TextReader } from './read-text.js';
import { otherKindOf, withRemedy } from './remedies.js';
import { unpack } from './unpack.js';
import { unpackXen } from './xen.js';

/** How to read a log. */
export interface ReadOptions {
  /** What the target prints once at each start, besides the banners that covpipe knows. */
  readonly bootMarker?: string | RegExp;
  /** Finds a board's label that cannot be guessed: the first group, or else the whole match. */
  readonly channel?: string | RegExp;
  readonly forms?: readonly FormDescription[];
  /** Ends a live input after this many seconds of silence. */
  readonly idle?: number;
}

/** Reads a source to its end or until `stop`. An empty batch means that a live source has fallen silent. */
export type EventReader = (source: Source, stop: AbortSignal) => AsyncGenerator<CoverageEvent[]>;

/** Whether an input is covpipe's own NDJSON, by its first bytes. Refuses the output of `--json`. */
function isNdjson(input: string, head: string): boolean {
  if (RESULT_JSON.test(head)) {
    throw new CovpipeError(
      `cannot read ${input}: it is the output of --json. To merge again, write --ndjson or .gcda files.`,
    );
  }
  if (/^(?:\xef\xbb\xbf)?\s*\{.*"covpipe": *"event"/.test(head)) return true;
  return /\.ndjson(?:\.gz)?$/.test(input) && /"\w+":/.test(head) && !/^\s*\{"(?!covpipe)/.test(head);
}

/** Ends quietly at an error, and keeps it, so that what came before is still finished and counted. */
async function* untilFailure<T>(items: AsyncIterable<T>, failures: unknown[]): AsyncGenerator<T> {
  try {
    yield* items;
  } catch (error) {
    failures.push(error);
  }
}

/** A signal only asks a live input to end, so its reading must never get stuck in a user's pattern. */
function interruptible(reader: TextReader): TextReader {
  const describe = (): string =>
    `cannot read ${reader.input} beyond line ${reader.lines}: the boot marker, the channel label or a form`;
  return {
    input: reader.input,
    maxLineBytes: reader.maxLineBytes,
    get lines() {
      return reader.lines;
    },
    read: (block) => withPatternLimit(() => reader.read(block), describe),
    flush: (reason) => withPatternLimit(() => reader.flush(reason), describe),
  };
}

/** Checks the options at once, and returns a reader that uses them. */
export function eventReader({ bootMarker, channel, forms = [], idle }: ReadOptions): EventReader {
  const patterns = new LinePatterns(
    forms,
    bootMarker === undefined ? undefined : compilePattern(bootMarker, 'the boot marker'),
    channel === undefined ? undefined : compilePattern(channel, 'the channel label'),
  );
  const hasPatterns = bootMarker !== undefined || channel !== undefined || forms.length > 0;

  return async function* (source, stop) {
    const input = source.name;
    yield [{ type: 'mark', kind: 'input', origin: { input } }];
    const faults: CoverageEvent[] = [];
    const { head, arrivals } = await unpack(paced(source, stop, idle), (cause) => {
      faults.push({
        ...diagnose('cut', { input }, `the gzip data ${cause}; dumps may be missing`),
        remedy: 'Copy the file again.',
      });
    });
    const start = head.toString('latin1');
    const reader = isNdjson(input, start) ? new NdjsonReader(input) : new LogReader(input, patterns);
    const failures: unknown[] = [];
    const arrived = untilFailure(arrivals, failures);
    const opened = isGitLabLog(start) ? withBoardLineEnds(arrived) : await unpackXen(arrived);
    const kind = otherKindOf(start);
    let found = false;
    for await (const batch of readText(
      opened,
      new InputSieve(source, faults),
      hasPatterns && source.size === undefined ? interruptible(reader) : reader,
    )) {
      found ||= batch.some(isDumpOrLoss);
      yield kind ? batch.map((event) => withRemedy(event, `The input is ${kind}.`)) : batch;
    }
    if (failures.length > 0) throw failures[0];
    if (!found) yield [noData(source, start, reader)];
  };
}
