import { isMakeUp, placeOf } from '../../events/dump-id.js';
import { negated, withoutRuns } from '../../gcov/correct.js';
import { readCountFile, writeCountFile } from '../../gcov/count-file.js';
import { bytesDigest } from '../../gcov/digests.js';
import { functionsOf, identsOf, type Image, withoutFunctions } from '../../gcov/image.js';
import type { CountedLog, Cut } from './ledger.js';
import type { PendingDump } from './dump-spools.js';
import type { TrackedLog } from './tracked-log.js';

// A log that is read while it grows may end inside an image, whose whole functions are counted. Usually the grown log
// agrees, and only the other functions are added. But the image's end may bring a checksum that mends or refutes what
// was counted, or a name that belongs to another file. Then those counts are taken out again.

/** A larger image would swell the ledger. */
const MAX_KEPT_BYTES = 1 << 18;

function digestOfFunctions(image: Image, idents: readonly number[]): string {
  const wanted = new Set(idents);
  const functions = functionsOf(image).filter(({ ident }) => wanted.has(ident));
  return bytesDigest(writeCountFile({ ...image, clang: false, functions, summaries: [], unknown: [] }));
}

export function cutOf(id: string, image: Image, file: string, restarted: boolean): Cut {
  const idents = identsOf(image);
  const bytes = writeCountFile(image);
  const kept = bytes.length <= MAX_KEPT_BYTES && { file, counts: bytes.toString('base64') };
  return { id, idents, digest: digestOfFunctions(image, idents), restarted: restarted || undefined, ...kept };
}

/** Weighs the dumps of one write against the cut images that the folder has counted. */
export class CutImages {
  /** The files that get counts which they may have, as the ledger cannot take out those that were counted. */
  readonly doubled = new Set<string>();
  /** The places of the dumps that came, each with whether it agrees with what was counted there. */
  private readonly verdicts = new Map<string, 'agrees' | 'differs' | 'older'>();

  /**
   * What is left to add of a dump beyond the whole dumps that were counted.
   * @param states The earlier states of its log that its file holds.
   */
  restOf(dump: PendingDump, log: TrackedLog, states: readonly CountedLog[]): Image | undefined {
    const { id, image } = dump;
    const place = placeOf(id);
    if (!log.passed.has(place)) return image;
    const cuts = states.flatMap(({ cut }) => (cut && placeOf(cut.id) === place ? cut : []));
    if (isMakeUp(id)) return cuts.some(({ restarted }) => restarted) ? undefined : image;

    // The latest reading has all that was counted here. Without it, that is the one with the most functions.
    const latest = cuts.find(({ counts }) => counts);
    const counted = (latest ? [latest] : cuts).filter(({ idents }) => idents.length > 0);
    counted.sort((a, b) => b.idents.length - a.idents.length);
    const agreed = counted.find(({ idents, digest }) => digestOfFunctions(image, idents) === digest);
    const isCutToo = dump.damaged && dump.log?.position === log.count;
    const isOlder = !agreed && isCutToo && functionsOf(image).length < (counted[0]?.idents.length ?? 0);
    this.verdicts.set(place, agreed ? 'agrees' : isOlder ? 'older' : 'differs');
    if (isOlder) return undefined;
    // Its run was counted with those functions.
    if (agreed || latest) return withoutRuns(withoutFunctions(image, new Set(agreed?.idents)));
    if (counted.length > 0) this.doubled.add(dump.path);
    return image;
  }

  /**
   * Settles the cuts that a log has grown past, in the ledger's own entries.
   * @param holds Whether a file still has a state's counts.
   * @returns The images that take wrong counts out of their files.
   */
  settle(
    log: TrackedLog,
    states: readonly CountedLog[],
    holds: (dump: Pick<PendingDump, 'path' | 'image'>, state: CountedLog) => boolean,
  ): Pick<PendingDump, 'path' | 'image'>[] {
    return states.flatMap((state) => {
      const { file: path, counts, ...cut } = state.cut ?? { id: '' };
      if (path === undefined || counts === undefined || !log.contains(state) || log.sameCutAt(state)) return [];
      const place = placeOf(cut.id);
      // The log has later dumps, and none at that place.
      const isRefuted = !log.passed.has(place) && log.count >= state.dumps;
      const verdict = isRefuted ? 'differs' : this.verdicts.get(place);
      if (verdict === 'agrees') Object.assign(state, { cut });
      const read = verdict === 'differs' && readCountFile(path, Buffer.from(counts, 'base64'));
      if (!read || 'fault' in read || !holds({ path, image: read.image }, state)) return [];
      for (const other of states) {
        if (other.cut && placeOf(other.cut.id) === place)
          Object.assign(other, { cut: { id: other.cut.id, idents: [], digest: '', restarted: other.cut.restarted } });
      }
      return [{ path, image: negated(read.image) }];
    });
  }
}
