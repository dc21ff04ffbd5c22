import { type Context, detailPages, type Page, tabsOf } from '../views/links.js';
import { pageOf, titleOf } from '../views/page.js';
import { controlList, FIRST_ROWS } from './list-controls.js';

/** Browsers and mail programs differ in which characters of an address they encode. */
function decoded(hash: string): string {
  try {
    return decodeURIComponent(hash);
  } catch {
    return hash;
  }
}

function pagesByHash({ site: { summary }, links }: Context): Map<string, Page> {
  const pages = [...tabsOf(summary).map((kind) => ({ kind })), ...detailPages(summary)];
  return new Map(pages.map((page) => [decoded(links.to(page)), page]));
}

/** Shows the view that the address names, now and whenever it changes. */
export function route(context: Context): void {
  const pages = pagesByHash(context);
  const home = pages.get('#folders')!;
  const current = (): HTMLElement => document.getElementById('page')!;
  // A reader comes back to a list as it was left: filtered, sorted and scrolled.
  const left = new Map<Page, { element: HTMLElement; scroll: number }>();
  let shown = home;

  const draw = (page: Page): HTMLElement => {
    const template = document.createElement('template');
    template.innerHTML = pageOf(context, page, FIRST_ROWS).text;
    const element = template.content.firstElementChild as HTMLElement;
    controlList(context, element);
    return element;
  };
  const show = (): void => {
    const [hash = '', line] = location.hash.split('&line=');
    const page = pages.get(decoded(hash)) ?? home;
    if (page !== shown) {
      if (!('index' in shown)) left.set(shown, { element: current(), scroll: scrollY });
      current().replaceWith(left.get(page)?.element ?? draw(page));
      scrollTo(0, left.get(page)?.scroll ?? 0);
      document.title = titleOf(context.site.summary, page);
      shown = page;
    }
    document.querySelector('.here')?.classList.remove('here');
    const row = document.getElementById(`line-${line}`);
    row?.classList.add('here');
    row?.scrollIntoView();
  };
  history.scrollRestoration = 'manual';
  addEventListener('hashchange', show);
  show();
}
