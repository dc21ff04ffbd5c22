import { CovpipeError } from '../../events/error.js';
import { normalPath } from '../../events/paths.js';
import { entry } from '../../gcov/entry.js';
import type { Ratio } from '../report.js';
import { COMPARED, type ComparedTotals } from './review.js';

/** The totals of each file, by its path in the baseline. */
export type BaselineFiles = ReadonlyMap<string, ComparedTotals>;

/** For each kind, whether each of a file's items was covered. */
type Items = Record<keyof ComparedTotals, Map<string, boolean>>;

export function byKind<T>(make: (kind: keyof ComparedTotals) => T): Record<keyof ComparedTotals, T> {
  return {
    lines: make('lines'),
    branches: make('branches'),
    functions: make('functions'),
    conditions: make('conditions'),
  };
}

/** The item that an LCOV record is about, and its count. Names and expressions may hold commas. */
function itemOf(tag: string, fields: readonly string[]): [keyof Items, key: string, count?: string] | undefined {
  const from = (index: number): string => fields.slice(index).join(',');
  switch (tag) {
    case 'DA': // DA:line,count[,checksum]
      return ['lines', fields[0]!, fields[1] ?? ''];
    case 'BRDA': // BRDA:line,block,branch,count
      return ['branches', fields.slice(0, -1).join(','), fields.at(-1)];
    case 'FN': // FN:line[,end],name
      return ['functions', from(fields.length > 2 && /^\d+$/.test(fields[1]!) ? 2 : 1)];
    case 'FNDA': // FNDA:count,name
      return ['functions', from(1), fields[0]];
    case 'FNA': // FNA:index,count,name
      return ['functions', from(2), fields[1] ?? ''];
    case 'MCDC': // MCDC:line,terms,sense,count,index,expression
      return ['conditions', [fields[0], fields[1], fields[2], fields[4]].join(), fields[3] ?? ''];
    default:
      return undefined;
  }
}

/** The summary records are not trusted: a file may come once for each test, and many writers leave them out. */
function readLcov(text: string, name: string): BaselineFiles {
  const files = new Map<string, Items>();
  let open: Items | undefined;
  for (const [index, line] of text.split(/[\r\n]/).entries()) {
    const [, tag = '', rest = ''] = /^\s*(\w+):?(.*?)\s*$/s.exec(line) ?? [];
    if (tag === 'SF' || tag === 'KF')
      open = entry(files, normalPath(rest), () => byKind(() => new Map<string, boolean>()));
    if (tag === 'end_of_record') open = undefined;
    const item = itemOf(tag, rest.split(','));
    if (!item || !open) continue;
    const [kind, key, count = '-'] = item;
    if (count !== '-' && (count === '' || Number.isNaN(Number(count))))
      throw new CovpipeError(`${name}:${index + 1}: this LCOV record has no count. Make the baseline again.`);
    open[kind].set(key, open[kind].get(key) === true || Number(count) > 0);
  }
  if (files.size === 0)
    throw new CovpipeError(`${name} is no baseline: it has no SF: record. Name the output of --json, or an LCOV file.`);
  if (open) throw new CovpipeError(`${name} is cut short: its last end_of_record is missing. Copy it again.`);
  const ratio = (items: Map<string, boolean>): Ratio => ({
    covered: [...items.values()].filter(Boolean).length,
    total: items.size,
  });
  return new Map([...files].map(([path, items]) => [path, byKind((kind) => ratio(items[kind]))]));
}

interface StoredFile {
  readonly path?: unknown;
  readonly totals?: Partial<ComparedTotals>;
}

interface StoredResult {
  readonly covpipe?: unknown;
  readonly coverage?: { readonly files?: readonly (StoredFile | null)[] };
}

function readJson(text: string, name: string): BaselineFiles {
  const refuse = (cause: string): never => {
    throw new CovpipeError(
      `${name} is no baseline: ${cause}. Name the output of --json with --build, or an LCOV file.`,
    );
  };
  let result: StoredResult = {};
  try {
    result = JSON.parse(text) as StoredResult;
  } catch {
    refuse('it is not one whole JSON document');
  }
  if (result.covpipe !== 'result') refuse("it is not covpipe's JSON");
  const files = result.coverage?.files;
  const isRatio = (ratio?: Ratio): boolean => Number.isInteger(ratio?.covered) && Number.isInteger(ratio?.total);
  const entryOf = (file: StoredFile | null): [string, ComparedTotals] =>
    typeof file?.path === 'string' && COMPARED.every((kind) => isRatio(file.totals?.[kind]))
      ? [file.path, byKind((kind) => file.totals![kind]!)]
      : refuse('a file in it lacks its path or totals');
  return files instanceof Array ? new Map(files.map(entryOf)) : refuse('it has no coverage');
}

/** Reads what `--json` wrote, or an LCOV file of any tool. */
export function readBaseline(text: string, name: string): BaselineFiles {
  return /^\s*[{[]/.test(text) ? readJson(text, name) : readLcov(text, name);
}
