import { isOfOneCall } from '../events/codes.js';
import { diagnose, plural } from '../events/diagnose.js';
import type { CoverageEvent, Diagnostic } from '../events/events.js';
import { validate } from '../events/json/event.generated.js';
import { type DumpJson, type EndJson, EVENT_FORMAT } from '../events/json/event-json.js';
import { imageFromJson } from '../events/json/image-json.js';
import { schemaError } from '../events/json/schema-errors.js';
import { lineSplitter } from './console/split-lines.js';
import type { TextReader } from './read-text.js';

type Line = { readonly covpipe: 'event'; readonly formatVersion: number } & (DumpJson | Diagnostic | EndJson);

/** The line, or what is wrong with it. */
function parse(text: string): Line | string {
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch {
    return 'is no JSON; it may be cut off';
  }
  const version = typeof json === 'object' && json !== null && 'formatVersion' in json ? json.formatVersion : undefined;
  if (typeof version === 'number' && version > EVENT_FORMAT.formatVersion)
    return `has format version ${version}, from a later covpipe`;
  const error = schemaError(validate, json);
  return error ? `is no event: ${error.slice(0, -1)}` : (json as Line);
}

function eventsOf(event: DumpJson | Diagnostic): CoverageEvent[] | string {
  if (event.type === 'diagnostic') return isOfOneCall(event) ? [] : [event];
  const { first, ...dump } = event;
  const image = imageFromJson(dump.image);
  if (typeof image === 'string') return `has an image that ${image}`;
  const counted: CoverageEvent = { ...dump, image, resolved: true };
  return first ? [{ type: 'mark', kind: 'input', origin: { input: dump.origin.input } }, counted] : [counted];
}

/** Reads covpipe's own NDJSON. Its events keep the origin that they had in their log. */
export class NdjsonReader implements TextReader {
  lines = 0;
  /** An image at the limit takes about three times its size as JSON. */
  readonly maxLineBytes = 256 << 20;
  private readonly split = lineSplitter();
  // Totals, since files may be joined and their lines rearranged: the events that a closing line must vouch for, those
  // that closing lines have vouched for, and the lines that cannot be told.
  private seen = 0;
  private promised = 0;
  private unreadable = 0;

  constructor(readonly input: string) {}

  read(block: Buffer): CoverageEvent[] {
    return this.split(block).flatMap((text) => this.eventsOn(text));
  }

  flush(reason: 'pause' | 'end'): CoverageEvent[] {
    if (reason === 'pause') return [];
    const origin = { input: this.input, line: this.lines };
    if (this.seen > this.promised) {
      const message = 'the NDJSON lacks its closing line, so its writer was stopped or it is cut; dumps may be missing';
      return [{ ...diagnose('missing-end', origin, message), remedy: 'Run that shard again, or copy its file again.' }];
    }
    const removed = this.promised - this.seen - this.unreadable;
    return removed > 0
      ? [diagnose('events-removed', origin, `the NDJSON was written with ${plural(removed, 'more line')}`)]
      : [];
  }

  private eventsOn(text: string): CoverageEvent[] {
    this.lines++;
    if (text.trim() === '') return [];
    const line = parse(text);
    if (typeof line === 'string') this.unreadable++;
    const events = typeof line === 'string' ? line : this.take(line);
    if (typeof events !== 'string') return events;
    return [diagnose('bad-event', { input: this.input, line: this.lines }, `the line ${events}; left out`)];
  }

  private take({ covpipe: _format, formatVersion, ...event }: Line): CoverageEvent[] | string {
    if (event.type === 'end') {
      this.promised += event.events;
      return [];
    }
    if (formatVersion > 1) this.seen++;
    return eventsOf(event);
  }
}
