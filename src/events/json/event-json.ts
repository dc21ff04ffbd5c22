import type { Diagnostic, Dump } from '../events.js';
import { type ImageJson, imageToJson } from './image-json.js';

export const EVENT_FORMAT = { covpipe: 'event', formatVersion: 2 } as const;

/** The last line of a complete file. Version 1 has none. */
export interface EndJson {
  readonly type: 'end';
  /** How many lines stand before it. */
  readonly events: number;
}

/** How the output of `--json` starts, read as Latin-1. */
export const RESULT_JSON = /^(?:\xef\xbb\xbf)?\s*\{\s*"covpipe": *"result"/;

/** How every line starts. */
export const LINE_START = `${JSON.stringify(EVENT_FORMAT).slice(0, -1)},`;

export function endToJson(events: number): string {
  return JSON.stringify({ ...EVENT_FORMAT, type: 'end', events });
}

export interface DumpJson extends Pick<Dump, 'type' | 'path' | 'id' | 'origin' | 'damaged' | 'nameless'> {
  /** Keeps the inputs apart when files are concatenated. */
  readonly first?: boolean;
  readonly image: ImageJson;
}

/** One line of NDJSON, without its line end. */
export function eventToJson(event: Dump | Diagnostic, first: boolean): string {
  if (event.type === 'diagnostic') return JSON.stringify({ ...EVENT_FORMAT, ...event });
  const { type, path, id, origin, damaged, nameless, image } = event;
  // Spreading a second object into the first would take longer than all the rest.
  const json: typeof EVENT_FORMAT & DumpJson = {
    covpipe: EVENT_FORMAT.covpipe,
    formatVersion: EVENT_FORMAT.formatVersion,
    type,
    first: first || undefined,
    path,
    id,
    origin,
    damaged,
    nameless,
    image: imageToJson(image),
  };
  return JSON.stringify(json);
}
