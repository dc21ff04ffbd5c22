import type { Image } from '../gcov/image.js';
import type { DiagnosticCode } from './codes.js';

/** Where something was found. */
export interface Origin {
  /** The input's name: a path, a URL without credentials, or `stdin`. */
  readonly input: string;
  /** Counted from 1. Absent for binary input. */
  readonly line?: number;
  /** The label that tells this board's lines from others in the same log. */
  readonly channel?: string;
  /** The dump form. */
  readonly dialect?: string;
  /** The test that the target named. */
  readonly test?: string;
}

/** One object's counters as the target printed them once. Its image is always valid. */
export interface Dump {
  readonly type: 'dump';
  /** The recorded path of the `.gcda` file. Empty if a log lost it. */
  readonly path: string;
  readonly image: Image;
  readonly origin: Origin;
  /** A digest of the input before the dump, a dot, and a digest of the image. Lets a folder count a log once. */
  readonly id: string;
  /** The CRC of the log's text before the dump, where `id` is made of it. It does not depend on earlier dumps. */
  readonly textBefore?: number;
  /** Some functions were lost; those in `image` are whole. */
  readonly damaged?: boolean;
  /** A checksum or digest in the log vouches for the image's bytes. */
  readonly checked?: boolean;
  /** That checksum covers its name too, which few forms do. */
  readonly nameChecked?: boolean;
  /** The form carries no name, so `path` is made up. */
  readonly nameless?: boolean;
  /** Its layout is not that of its version word, so it counts only if notes fit it. `validate` decides. */
  readonly needsNotes?: boolean;
  /** The log has lost the name, so `path` comes from the notes. */
  readonly nameLost?: boolean;
  /** The image holds only what no earlier dump has counted, so it is to be added as it is. */
  readonly resolved?: boolean;
  /** The `.gcno` file of the same compilation, when a build folder has it. */
  readonly notes?: string;
  /** Set by a pipeline, so that a folder credits the right log however the stages reorder the dumps. */
  readonly log?: LogPosition;
}

/** Which log of a call a dump is from. Each channel of each input is a log of its own. */
export interface LogPosition {
  /** The id of the first dump of the log's input, on any channel. */
  readonly start: string;
  readonly number: number;
  /** 1 for the log's first dump, 2 for its second, and so on. */
  readonly position: number;
}

/** Something that was lost, is doubtful, or is worth knowing. */
export interface Diagnostic {
  readonly type: 'diagnostic';
  /** Only a `loss` means that the totals lack something that the target counted. */
  readonly severity: 'loss' | 'warning' | 'notice';
  readonly code: DiagnosticCode;
  readonly origin: Origin;
  /** The path of the object concerned. */
  readonly object?: string;
  /** What was expected, what was found and what was lost. */
  readonly message: string;
  readonly remedy: string;
  /** On a loss that comes with a damaged image: the message without what was kept. `validate` uses it up. */
  readonly problem?: string;
  /** On a `healed` notice: the earlier loss of this input that no longer counts. */
  readonly heals?: { readonly code: DiagnosticCode; readonly line?: number };
}

/** A point in an input that decides how repeated dumps are counted. Operators pass marks on. */
export interface Mark {
  readonly type: 'mark';
  /**
   * - `input`: an input starts.
   * - `boot`, `reset`: the board restarted, or zeroed its counters.
   * - `begin`, `end`: a dump of all objects starts or is complete.
   * - `shared`: several boards print on this channel, so its boot markers prove nothing.
   */
  readonly kind: 'input' | 'boot' | 'reset' | 'begin' | 'end' | 'shared';
  readonly origin: Origin;
  /** On `input`: it is of another board or run than the input before, so it continues no boot. */
  readonly apart?: boolean;
  /** On `begin`: the target says that this is its nth dump since the counters were zero. */
  readonly number?: number;
  /** On `begin`: the form does not zero the counters between the dump before and this one. */
  readonly continues?: boolean;
  /** On `begin`: the dump leaves out the objects that did not run. */
  readonly partial?: boolean;
}

/** What travels through a pipeline. Damage is a value here; the error channel is for failed I/O. */
export type CoverageEvent = Dump | Diagnostic | Mark;

/** The sum of all dumps of one object and build. */
export interface MergedObject {
  readonly type: 'object';
  readonly path: string;
  readonly image: Image;
  /** How many dumps were added. */
  readonly dumps: number;
  /** At least one of them had lost functions. */
  readonly damaged: boolean;
  /** Another build takes this path: the one that matches the notes, or else the later one. */
  readonly superseded: boolean;
  /** The `.gcno` file of the same compilation, when a build folder has it. */
  readonly notes?: string;
}

export const isDump = (event: CoverageEvent): event is Dump => event.type === 'dump';

/** Either shows that an input has coverage data. */
export const isDumpOrLoss = (event: CoverageEvent): boolean =>
  event.type === 'dump' || (event.type === 'diagnostic' && event.severity === 'loss');
