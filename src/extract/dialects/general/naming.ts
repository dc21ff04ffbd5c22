import type { Start } from '../found.js';
import { isSameFile } from './names.js';

/** A line with a path, as one board's data sees it. */
export interface Name {
  readonly path: string;
  readonly start: Start;
  /** The words of its line. Names with the same marker stand on the same side of their data. */
  readonly marker: string;
  /** How many words its line starts with that the lines of the data have too, as a board's label. */
  readonly shared: number;
  /** How many foreign lines stand between it and the data before and behind it. */
  readonly fromData: number;
  toData: number;
}

/** Where the names of a form stand. */
export type Side = 'before' | 'after' | 'both';

/** Objects in a row, and the names between them. */
export interface ObjectSeries {
  /** One more than there are objects: the names before the first, then those behind each. */
  readonly gaps: readonly (readonly Name[])[];
  /** The log shows where the run starts, and where it ends. */
  readonly started: boolean;
  readonly ended: boolean;
  /** More objects may follow. */
  readonly more: boolean;
  /** The side to take if nothing tells. */
  readonly usual?: Side;
}

export interface Naming {
  /** For each object; `undefined` where it is lost or in doubt. */
  readonly names: readonly (Name | undefined)[];
  /** The names that no data is left for. */
  readonly unused: readonly Name[];
  /** The names behind the last object that belong to one still to come. */
  readonly waiting: readonly Name[];
  readonly side?: Side;
}

/** A name that is seen just once may be a mere mention, unless it is this close to the data. */
const NEXT_TO = 2;

/** Pairs the objects of one board with their names, and remembers on which side each marker stands. */
export class Namer {
  private readonly sides = new Map<string, Side>();

  get knowsMarkers(): boolean {
    return this.sides.size > 0;
  }

  name(run: ObjectSeries): Naming {
    const readings = this.markersOf(run).map((marker) => this.follow(marker, run));
    const names = run.gaps.slice(1).map((_, index) => {
      const found = readings.flatMap(({ names }) => names[index] ?? []);
      const [fullest] = found.sort((a, b) => b.path.length - a.path.length);
      return found.every(({ path }) => isSameFile(path, fullest!.path)) ? fullest : undefined;
    });
    return {
      names,
      side: readings[0]?.side,
      unused: readings[0]?.unused ?? [],
      waiting: readings.flatMap(({ waiting }) => waiting),
    };
  }

  /** The markers that belong to the form: those beside most objects, and of these, the ones with the board's label. */
  private markersOf({ gaps }: ObjectSeries): string[] {
    const seen = new Map<string, { gaps: Set<number>; shared: number; close: boolean }>();
    for (const [index, gap] of gaps.entries()) {
      for (const { marker, shared, fromData, toData } of gap) {
        const entry = seen.get(marker) ?? { gaps: new Set(), shared, close: false };
        entry.close ||= (index > 0 && fromData <= NEXT_TO) || (index < gaps.length - 1 && toData <= NEXT_TO);
        seen.set(marker, entry);
        entry.gaps.add(index);
      }
    }
    const known = [...seen.keys()].filter((marker) => this.sides.has(marker));
    if (known.length > 0) return known;
    const likely = [...seen].filter(([, { gaps, close }]) => close || gaps.size > 1);
    const most = Math.max(...likely.map(([, { gaps }]) => gaps.size));
    const frequent = likely.filter(([, { gaps }]) => 2 * gaps.size > most);
    const closest = Math.max(...frequent.map(([, { shared }]) => shared));
    return frequent.filter(([, { shared }]) => shared === closest).map(([marker]) => marker);
  }

  private follow(marker: string, run: ObjectSeries): Naming {
    const gaps = run.gaps.map((gap) => gap.filter((name) => name.marker === marker));
    const side = sideShownBy(marker, { ...run, gaps }, this.sides.get(marker));
    if (side) this.sides.set(marker, side);
    const names = gaps.slice(1).map((behind, index) => nameOn(side, gaps[index]!.at(-1), behind[0]));
    const waiting = !run.more || side === 'after' ? [] : gaps.at(-1)!.slice(side === 'both' ? 1 : 0);
    // With no side, it is still known that a name is left over, though not which.
    const unused = side
      ? gaps.flatMap((gap, index) =>
          gap.filter(({ path }) => path !== names[index - 1]?.path && path !== names[index]?.path),
        )
      : gaps.flat().slice(names.length);
    return { names, side, waiting, unused: unused.filter((name) => !waiting.includes(name)) };
  }
}

function nameOn(side: Side | undefined, before: Name | undefined, behind: Name | undefined): Name | undefined {
  if (side === 'both') return before?.path === behind?.path ? before : undefined;
  return side && (side === 'before' ? before : behind);
}

/**
 * The middle of a run looks the same either way, so its ends must tell:
 *
 *     name data name data        before
 *     data name data name        after
 *     data name data             one name is lost, the first or the last
 *     name data name             likewise one object's data, unless the two names are the same
 */
function sideShownBy(
  marker: string,
  { gaps, started, ended, usual }: ObjectSeries,
  known: Side | undefined,
): Side | undefined {
  const byStart = !started ? undefined : gaps[0]!.length > 0 ? 'before' : 'after';
  const byEnd = !ended ? undefined : gaps.at(-1)!.length > 0 ? 'after' : 'before';
  if (byStart && byStart === byEnd && known !== 'both') return known === undefined || gaps.length > 2 ? byStart : known;
  if (known) return known;
  const enclosed = gaps.slice(1).filter(([behind], index) => behind && behind.path === gaps[index]!.at(-1)?.path);
  const doubled = gaps.length === 2 || gaps.slice(1, -1).some(({ length }) => length > 1);
  if (doubled && 2 * enclosed.length > gaps.length - 1) return 'both';
  const opens = /(?<![a-z])(?:begin|start)/i.test(marker);
  if (opens !== /(?<![a-z])end(?![a-z])/i.test(marker)) return opens ? 'before' : 'after';
  return byStart && byEnd ? usual : (byStart ?? byEnd ?? usual);
}
