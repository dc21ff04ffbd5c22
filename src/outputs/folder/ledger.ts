import type { DiagnosticCode } from '../../events/codes.js';
import { validate } from '../../events/json/ledger.generated.js';
import { schemaError } from '../../events/json/schema-errors.js';
import { entry } from '../../gcov/entry.js';

/** What a folder has counted of an image that was cut off. */
export interface Cut {
  readonly id: string;
  /** The functions that are counted, and a digest of their counters. */
  readonly idents: readonly number[];
  readonly digest: string;
  /** The dumps that make up for a restart at this place are counted too. */
  readonly restarted?: boolean;
  /** The object's file and the image in base64, until the log has shown whether those counts were right. */
  readonly file?: string;
  readonly counts?: string;
}

/** One channel of a log, as far as it was counted. An id covers all the text before its dump. */
export interface CountedLog {
  readonly first: string;
  readonly dumps: number;
  /** The last dump that is counted in full. A log that has it is this log, or this log grown. */
  readonly last?: string;
  /** Where earlier dumps of all objects ended. A log that ends at one is an older copy. */
  readonly stops?: readonly string[];
  /** A damaged last dump, whose other functions may yet come when the log grows. */
  readonly cut?: Cut;
  /** If a filter chose among the tests: those that are counted. */
  readonly tests?: readonly string[];
  /** A digest of the options that decide which dumps are found and how they add up, unless none was given. */
  readonly readWith?: string;
  /** The line of `last`, or else of `cut`. */
  readonly line?: number;
  /** The id of the input's first dump, if that is on another channel. */
  readonly start?: string;
}

/** A loss that a log had, and that no later dump made good. */
export interface RememberedLoss {
  readonly code: DiagnosticCode;
  readonly input: string;
  readonly line?: number;
  /** The file that got the rest of the object's counts. */
  readonly file?: string;
  /** Or the name of an object of which nothing came. With neither, nobody knows what is missing. */
  readonly object?: string;
}

export interface FileRecord {
  readonly digest: string;
  readonly logs: ReadonlySet<CountedLog>;
  /** It got a log that the folder had counted before, so a file with another name may have the same counts. */
  readonly again?: boolean;
}

/** The `readWith` of the logs in a ledger of version 1. That release found fewer dumps in some damaged logs. */
export const READ_BY_VERSION_1 = 'version 1';

/** What a folder remembers: for each file, the bytes that covpipe wrote and the logs that are in them. */
export interface Ledger {
  readonly logs: CountedLog[];
  readonly files: Map<string, FileRecord>;
  readonly losses: Map<CountedLog, readonly RememberedLoss[]>;
  /** The losses of calls that had nothing to write. */
  strayLosses: readonly RememberedLoss[];
  /** The logs that were counted again when they had grown. */
  readonly outgrown: Set<CountedLog>;
}

interface LedgerJson {
  readonly formatVersion: number;
  readonly logs: (CountedLog & { readonly losses?: readonly RememberedLoss[]; readonly outgrown?: boolean })[];
  readonly files: Record<string, { digest: string; logs: string; again?: boolean }>;
  readonly strayLosses?: readonly RememberedLoss[];
}

const FORMAT_VERSION = 2;

export const emptyLedger = (): Ledger => ({
  logs: [],
  files: new Map(),
  losses: new Map(),
  strayLosses: [],
  outgrown: new Set(),
});

export function parseLedger(text: string): Ledger | 'unreadable' | 'later' {
  let json: LedgerJson;
  try {
    json = JSON.parse(text) as LedgerJson;
    if (json.formatVersion > FORMAT_VERSION) return 'later';
  } catch {
    return 'unreadable';
  }
  if (schemaError(validate, json)) return 'unreadable';
  const losses: Ledger['losses'] = new Map();
  const outgrown = new Set<CountedLog>();
  const logs = json.logs.map(({ losses: own, outgrown: isOutgrown, ...fields }): CountedLog => {
    const log = json.formatVersion === 1 ? { ...fields, readWith: READ_BY_VERSION_1 } : fields;
    if (own) losses.set(log, own);
    if (isOutgrown) outgrown.add(log);
    return log;
  });
  // Most files are in the same logs, and share one set.
  const sets = new Map<string, Set<CountedLog>>();
  const slice = ([from = 0, to = from]: number[]): CountedLog[] => logs.slice(from, to + 1);
  const logsIn = (range: string): CountedLog[] => (range ? slice(range.split('-').map(Number)) : []);
  const setOf = (ranges: string): Set<CountedLog> =>
    entry(sets, ranges, () => new Set(ranges.split(',').flatMap(logsIn)));
  const files = Object.entries(json.files).map(([name, file]) => [name, { ...file, logs: setOf(file.logs) }] as const);
  return { logs, files: new Map(files), losses, strayLosses: json.strayLosses ?? [], outgrown };
}

/** Logs that no file holds any more are left out. */
export function formatLedger({ logs, files, losses, strayLosses, outgrown }: Ledger): string {
  const sets = new Set([...files.values()].map((file) => file.logs));
  const used = new Set([...sets].flatMap((set) => [...set]));
  const kept = logs.filter((log) => used.has(log));
  const positions = new Map(kept.map((log, index) => [log, index]));
  const spelled = new Map([...sets].map((set) => [set, rangesOf([...set].map((log) => positions.get(log)!))]));
  const entries = [...files].map(
    ([name, file]) =>
      [name, { digest: file.digest, logs: spelled.get(file.logs)!, again: file.again || undefined }] as const,
  );
  const withLosses = kept.map((log) => ({
    ...log,
    losses: losses.get(log)?.length ? losses.get(log) : undefined,
    outgrown: outgrown.has(log) || undefined,
  }));
  const json: LedgerJson = {
    formatVersion: FORMAT_VERSION,
    logs: withLosses,
    files: Object.fromEntries(entries),
    strayLosses: strayLosses.length > 0 ? strayLosses : undefined,
  };
  return `${JSON.stringify(json)}\n`;
}

function rangesOf(positions: number[]): string {
  const ranges: [number, number][] = [];
  for (const position of positions.sort((a, b) => a - b)) {
    const last = ranges.at(-1);
    if (last?.[1] === position - 1) last[1] = position;
    else ranges.push([position, position]);
  }
  return ranges.map(([from, to]) => (from === to ? from : `${from}-${to}`)).join(',');
}
