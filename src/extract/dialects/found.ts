import type { DiagnosticCode } from '../../events/codes.js';
import type { Mark } from '../../events/events.js';
import type { Recovery } from '../repair/recovery.js';

/** An object's text begins on this line. The images that the reader emits from now on are from there. */
export interface Start {
  readonly type: 'start';
  readonly line: number;
  /** The fingerprint of the text before that line, if later lines have been read since. */
  readonly before?: number;
  /** Its images name it, as other starts may come before they do. */
  readonly kept?: true;
}

/** What came of one object's text. */
export interface FoundImage {
  readonly type: 'image';
  readonly recovery: Recovery;
  readonly lastLine: number;
  /** Where its text began, if that start is `kept`. */
  readonly start?: Start;
  /** The path that the form gave it. One in the bytes themselves comes first. */
  readonly path?: string;
  readonly test?: string;
  /** It stood on one line or passed a checksum, so no other board's lines can be in it. */
  readonly unmixed?: boolean;
  /** The form never carries a name, so having none is no damage. */
  readonly anonymous?: boolean;
}

/** The board restarted or zeroed its counters, or a dump of all objects begins or ends. */
export interface FoundMark extends Pick<Mark, 'number' | 'continues' | 'partial'> {
  readonly type: 'mark';
  readonly kind: 'boot' | 'reset' | 'begin' | 'end';
  readonly line: number;
  /** On `begin`: a line said so that every dump of this board starts with, so a second board would print one too. */
  readonly announced?: boolean;
}

/** Something is missing or worth knowing, apart from damage inside an image. */
export interface FoundDiagnostic {
  readonly type: 'diagnostic';
  readonly code: DiagnosticCode;
  readonly line: number;
  readonly message: string;
  readonly object?: string;
  /** If it is not the usual one of its code. */
  readonly remedy?: string;
  /** It is taken back if the dump turns out to go on, because what seemed to end it was another board's. */
  readonly unlessResumed?: boolean;
}

/**
 * Lines come in an order that one board on a clean line does not print. channels/interleaving.ts weighs these.
 * - `overlap`: something begins before the thing before it has ended.
 * - `reopened`: that something is a whole dump, or a boot.
 * - `stray`: a line fits nothing that is open.
 * - `resumed`: a dump that seemed broken off goes on.
 */
export interface Disorder {
  readonly type: 'disorder';
  readonly kind: 'overlap' | 'reopened' | 'stray' | 'resumed';
}

/** All that a reader can say of its lines. */
export type Found = Start | FoundImage | FoundMark | FoundDiagnostic | Disorder;

export type Emit = (found: Found) => void;

export const start = (line: number): Start => ({ type: 'start', line });

export function mark(
  kind: FoundMark['kind'],
  line: number,
  { number, continues, partial, announced }: Omit<FoundMark, 'type' | 'kind' | 'line'> = {},
): FoundMark {
  return { type: 'mark', kind, line, number, continues, partial, announced };
}

export function loss(code: DiagnosticCode, line: number, message: string, object?: string): FoundDiagnostic {
  return { type: 'diagnostic', code, line, message, object };
}

/** The closing line of an object has come, and nothing before it. */
export function endWithoutStart(line: number, path?: string): FoundDiagnostic {
  return loss(
    'missing-start',
    line,
    `${path ?? 'an object'} ends here, but its start is not in the log; left out`,
    path,
  );
}

export const OVERLAP: Disorder = { type: 'disorder', kind: 'overlap' };
export const REOPENED: Disorder = { type: 'disorder', kind: 'reopened' };
export const STRAY: Disorder = { type: 'disorder', kind: 'stray' };
export const RESUMED: Disorder = { type: 'disorder', kind: 'resumed' };

export function reportNoData(path: string, line: number, code: 'cut' | 'gap', emit: Emit): void {
  emit(loss(code, line, `${path} has a name but no data; left out`, path));
  emit(OVERLAP);
}
