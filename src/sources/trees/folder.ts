import { join } from 'node:path';
import { attempt } from '../../events/error.js';
import { isCountFile } from '../../gcov/count-file.js';
import { readFile } from '../files.js';
import { inLogOrder } from '../log-order.js';
import type { FolderSource } from '../source.js';
import { filesBelow } from '../walk.js';
import type { Member, Tree } from './tree.js';

/** A folder is listed once, so what the call itself writes there is never met. */
export function folderTree({ name, root }: FolderSource): Tree {
  const all = attempt(`read ${name}`, () => filesBelow(root, () => true));
  // The ids of count files depend on their order, so that stays as released.
  const names = [...all.filter(isCountFile), ...inLogOrder(all.filter((file) => !isCountFile(file)))];
  const member = (below: string): Member => {
    const file = join(root, below);
    return { name: below, file, open: (stop) => readFile(file, stop) };
  };
  return {
    name,
    faults: new Set(),
    *members() {
      for (const below of names) yield member(below);
    },
  };
}
