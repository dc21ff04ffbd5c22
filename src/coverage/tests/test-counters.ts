import type { Dump } from '../../events/events.js';
import { entry } from '../../gcov/entry.js';
import { countersOf } from '../../gcov/image.js';
import { largestArc, viewOf } from '../../gcov/inspect.js';
import { ARC_KIND } from '../../gcov/notes.js';
import { isAllZero } from '../../gcov/zeros.js';

/** For the number of each test, the arc counters of each function that ran, by ident. */
type ArcsByTest = Map<number, Map<number, BigInt64Array>>;

/** The words before a function's counters: its test, its ident, and how many counters follow. */
const HEAD = 3;

/** The counters of one object in all tests, packed one function after another, since an array for each would take ten times the memory. */
class PackedCounters {
  private words = new BigInt64Array(0);
  private used = 0;

  add(test: number, ident: number, arcs: BigInt64Array): void {
    if (this.used + HEAD + arcs.length > this.words.length) this.makeRoom(HEAD + arcs.length);
    const { words, used } = this;
    words[used] = BigInt(test);
    words[used + 1] = BigInt(ident);
    words[used + 2] = BigInt(arcs.length);
    words.set(arcs, used + HEAD);
    this.used += HEAD + arcs.length;
  }

  /** A function that came several times is added up. */
  unpack(): ArcsByTest {
    const { words } = this;
    const byTest: ArcsByTest = new Map();
    for (let at = 0; at < this.used; at += HEAD + Number(words[at + 2])) {
      const byIdent = entry(byTest, Number(words[at]), () => new Map());
      const ident = Number(words[at + 1]);
      const arcs = words.subarray(at + HEAD, at + HEAD + Number(words[at + 2]));
      byIdent.set(ident, byIdent.get(ident)?.map((count, index) => count + (arcs[index] ?? 0n)) ?? arcs);
    }
    return byTest;
  }

  /** Adds up the repeats first, so that a test that runs again and again takes no more memory. */
  private makeRoom(wanted: number): void {
    const byTest = this.unpack();
    let needed = wanted;
    for (const byIdent of byTest.values()) for (const arcs of byIdent.values()) needed += HEAD + arcs.length;
    this.words = new BigInt64Array(Math.max(256, 2 * needed));
    this.used = 0;
    for (const [test, byIdent] of byTest) for (const [ident, arcs] of byIdent) this.add(test, ident, arcs);
  }
}

/** Keeps what each test counted, as the dumps pass. Functions that did not run take no memory. */
export class TestCounters {
  /** In the order of their first dumps. A test's number is its place here. */
  readonly names: string[] = [];
  private readonly numbers = new Map<string, number>();
  private readonly byNotes = new Map<string, PackedCounters>();

  /** The dump's repeats must be resolved. One that names no test goes by its input's name. */
  add({ origin, image, notes }: Dump): void {
    const name = origin.test ?? origin.input;
    const test = entry(this.numbers, name, () => this.names.push(name) - 1);
    if (notes === undefined || largestArc(image) === 0) return;
    for (const counts of viewOf(image).functions) {
      const arcs = counts && countersOf(counts, ARC_KIND);
      if (arcs && !isAllZero(arcs))
        entry(this.byNotes, notes, () => new PackedCounters()).add(test, counts.ident, arcs);
    }
  }

  /** Hands over the counters of the object that has these notes, and forgets them. */
  take(notes: string): ArcsByTest {
    const packed = this.byNotes.get(notes) ?? new PackedCounters();
    this.byNotes.delete(notes);
    return packed.unpack();
  }
}
