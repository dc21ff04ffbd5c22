import type { Report } from '../coverage/report.js';
import type { Diagnostic, Dump, Mark, MergedObject } from '../events/events.js';

/** How much was read, and how much went wrong. */
export interface Counts {
  inputs: number;
  dumps: number;
  objects: number;
  /** Without those that a later dump made good. */
  losses: number;
  warnings: number;
  notices: number;
}

/** What a call has come to. Every output describes these same totals. */
export interface Outcome {
  readonly counts: Counts;
  readonly objects: readonly MergedObject[];
  /** With a build folder, and if there was any data. */
  readonly report?: Report;
  /** An input failed before its end. */
  readonly incomplete: boolean;
}

/** One output. To add one, write a file like its neighbours and list it in index.ts. */
export interface Sink {
  /** The first bytes of an input have come, so what an earlier call left here is out of date. */
  start?(): Promise<void>;
  /** Sees each counted dump, each diagnostic and the start of each input, as they come. */
  take?(event: Dump | Diagnostic | Mark): void;
  /** Resolves when the output has caught up. The input waits for it. */
  drain?(): Promise<void>;
  /** Resolves to whether anything was written. */
  finish(outcome: Outcome): Promise<boolean>;
  /** Lets go of what it holds, finished or not. */
  close?(): void;
}

/** What a sink is told about the call. */
export interface SinkContext {
  /** Nothing may be written before the end, when it is known that nothing was lost. */
  readonly holdBack: boolean;
  /** Nobody reads standard output any more. */
  readonly onClosedPipe: () => void;
}

export type OpenSink = (path: string, context: SinkContext) => Sink;
