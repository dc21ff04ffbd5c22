import type { Site, Summary } from '../model.js';

export type ListKind = 'folders' | 'files' | 'functions' | 'tests';
export type Tab = ListKind | 'changes';
export type Page = { readonly kind: Tab } | { readonly kind: 'file' | 'test'; readonly index: number };

/** All that differs between the single page and the linked pages. */
export interface Links {
  to(page: Page, line?: number): string;
  /** To a line of the file that is being shown. */
  within(page: Page, line: number): string;
  /** How many tests of a line, or lines of a test in one file, are links. The rest are text, which is far shorter. */
  readonly mostInList: number;
}

export interface Context {
  readonly site: Site;
  readonly links: Links;
}

const MANY_TESTS = 200;

export function isList(kind: string | undefined): kind is ListKind {
  return kind === 'folders' || kind === 'files' || kind === 'functions' || kind === 'tests';
}

export function tabsOf({ diff, baseline, tests }: Summary): Tab[] {
  const tabs: Tab[] = ['folders', 'files', 'functions'];
  if (diff !== undefined || baseline !== undefined) tabs.push('changes');
  if (tests) tabs.push('tests');
  return tabs;
}

/** The pages of single files and tests. */
export function detailPages({ files, tests = [] }: Summary): Page[] {
  return [
    ...files.flatMap(({ page }, index): Page[] => (page ? [{ kind: 'file', index }] : [])),
    ...tests.map((_, index): Page => ({ kind: 'test', index })),
  ];
}

/** `#file=src/a.c&line=7`. */
export function hashLinks({ files, tests = [] }: Summary): Links {
  // Half of a surrogate pair cannot be encoded.
  const encoded = (name: string): string =>
    encodeURIComponent(name.replace(/\p{Cs}/gu, '\ufffd')).replaceAll('%2F', '/');
  const to = (page: Page, line?: number): string => {
    if (page.kind === 'test') return `#test=${encoded(tests[page.index]!.name)}`;
    if (page.kind === 'file') return `#file=${encoded(files[page.index]!.path)}${line ? `&line=${line}` : ''}`;
    return `#${page.kind}`;
  };
  return { to, within: to, mostInList: Infinity };
}

/** `file-a.c-0123456789ab.html#line-7`. */
export function fileLinks({ files, tests = [] }: Summary): Links {
  return {
    to(page, line) {
      if (page.kind === 'test') return tests[page.index]!.page;
      if (page.kind === 'file') return `${files[page.index]!.page}${line ? `#line-${line}` : ''}`;
      return page.kind === 'folders' ? 'index.html' : `${page.kind}.html`;
    },
    within: (_, line) => `#line-${line}`,
    // Each link is written out, and thousands of tests make millions of them.
    mostInList: tests.length > MANY_TESTS ? 1 : Infinity,
  };
}
