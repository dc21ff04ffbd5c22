import type { Report } from '../../../coverage/report.js';
import { SCRIPT, STYLE } from './assets.generated.js';
import type { FileCounts, Site } from './model.js';
import { scriptJson, siteOf } from './site.js';
import { detailPages, fileLinks, isList, tabsOf } from './views/links.js';
import { documentStart } from './views/page.js';

/** Marks a page as covpipe's own. */
export const GENERATOR = '<meta name="generator" content="covpipe">';
const HEAD = `${GENERATOR}\n<link rel="stylesheet" href="covpipe.css">`;

/** Each test's page looks at every file. */
function keepingCounts(site: Site): Site {
  const kept: FileCounts[] = [];
  return { ...site, counts: (index) => (kept[index] ??= site.counts(index)) };
}

/**
 * The files of a report that is complete with no script and no inline style, as Jenkins demands of artifacts. Where
 * scripts may run, they add filtering, sorting and keys. The first page comes last, so that its links all work.
 */
export function* linkedPages(report: Report): Iterable<{ name: string; text: string }> {
  const site = report.tests ? keepingCounts(siteOf(report)) : siteOf(report);
  const { summary } = site;
  const links = fileLinks(summary);
  yield { name: 'covpipe.css', text: STYLE };
  yield { name: 'covpipe.js', text: SCRIPT };
  yield { name: 'covpipe-lists.js', text: `window.covpipe = ${scriptJson({ summary, single: false })};\n` };

  const tabs = tabsOf(summary).map((kind) => ({ kind }));
  for (const page of [...detailPages(summary), ...tabs.toReversed()]) {
    const scripts = [...(isList(page.kind) ? ['covpipe-lists.js'] : []), 'covpipe.js'];
    const end = `${scripts.map((name) => `<script src="${name}"></script>\n`).join('')}</body>\n</html>\n`;
    yield { name: links.to(page), text: documentStart({ site, links }, page, HEAD) + end };
  }
}
