// Filters, sorts and nests the rows of a list.
import { entry } from '../../../../gcov/entry.js';
import type { Figure } from '../model.js';
import { sumFigures } from './figures.js';
import type { Cell, Order, Row } from './listings.js';

export interface Folder extends Row {
  /** From the top of the tree, with a `/` at the end. */
  readonly path: string;
  readonly files: number;
  readonly children: readonly (Folder | Row)[];
}

/** The rows that have every word of the filter, and none of those that start with `-`. */
export function filtered(rows: readonly Row[], filter: string): Row[] {
  const words = filter
    .toLowerCase()
    .split(/\s+/)
    .filter((word) => word !== '' && word !== '-');
  return rows.filter(({ name, place = '', flags }) => {
    const text = [name, place, ...flags].join(' ').toLowerCase();
    return words.every((word) => (word.startsWith('-') ? !text.includes(word.slice(1)) : text.includes(word)));
  });
}

function valueOf(cell: Cell): number {
  return typeof cell === 'object' ? cell.covered / cell.total : Number(cell);
}

/** By name, rows keep the order in which they come. One with nothing to cover is last both ways. */
export function sorted<T extends Row>(rows: readonly T[], { column, descending }: Order): T[] {
  if (column === 0) return descending ? rows.toReversed() : [...rows];
  const size = (cell: Cell): number => (typeof cell === 'object' ? cell.total : 0);
  return rows.toSorted((first, second) => {
    const cells = [first.cells[column - 1], second.cells[column - 1]];
    const [a, b] = cells.map(valueOf) as [number, number];
    return (
      Number(Number.isNaN(a)) - Number(Number.isNaN(b)) ||
      (descending ? b - a : a - b) ||
      size(cells[1]) - size(cells[0])
    );
  });
}

/** The rows below `start` as its files and folders. A folder with only one entry shares that entry's row. */
export function nested(rows: readonly Row[], start = ''): (Folder | Row)[] {
  const folders = new Map<string, Row[]>();
  const files: Row[] = [];
  for (const row of rows) {
    const path = row.name.slice(0, row.name.indexOf('/', start.length) + 1);
    if (path === '') files.push({ ...row, name: row.name.slice(start.length) });
    else entry(folders, path, () => []).push(row);
  }
  const folderOf = ([path, below]: [string, Row[]]): Folder | Row => {
    if (below.length === 1) return { ...below[0]!, name: below[0]!.name.slice(start.length) };
    const children = nested(below, path);
    const [only] = children;
    if (children.length === 1 && 'children' in only!) return { ...only, name: only.path.slice(start.length) };
    const column = (index: number): Figure | undefined => {
      const cells = below.map((row) => row.cells[index] as Figure | undefined);
      return cells.some(Boolean) ? sumFigures(cells) : undefined;
    };
    const flags = below.some((row) => row.flags.includes('data lost')) ? (['data lost'] as const) : [];
    const cells = below[0]!.cells.map((_, index) => column(index));
    return { name: path.slice(start.length), path, files: below.length, children, flags, figures: {}, cells };
  };
  return [...Array.from(folders, folderOf), ...files];
}
