import type { Report } from '../../../coverage/report.js';
import { placeText, plural } from '../../../events/diagnose.js';
import type { Diagnostic } from '../../../events/events.js';
import type { Notice } from './model.js';

function sentence({ origin, code, message, remedy }: Diagnostic): string {
  return `${placeText(origin)}: [${code}] ${message.replace(/\.$/, '')}. ${remedy}`;
}

/** What a reader must know before trusting the figures, the gravest first. */
export function noticesOf({ losses, lossCount, diagnostics, lost, notInLog, notCompiled = [] }: Report): Notice[] {
  const unlisted = lossCount > losses.length ? [`${lossCount - losses.length} more are not listed.`] : [];
  const said = (wanted: Notice['severity']): Notice => {
    const items = diagnostics.filter(({ severity }) => severity === wanted).map(sentence);
    return { severity: wanted, heading: plural(items.length, wanted), items };
  };
  const names = (severity: Notice['severity'], items: readonly string[], noun: string, state: string): Notice => ({
    severity,
    heading: `${plural(items.length, noun)} ${state}`,
    items,
  });
  const notices: Notice[] = [
    {
      severity: 'loss',
      heading: `${plural(lossCount, 'loss', 'losses')}: these figures lack some of the data`,
      items: [...losses.map(sentence), ...unlisted],
    },
    names('loss', lost, 'object', 'lost on the way, counted as not run'),
    said('warning'),
    names('notice', notInLog, 'object', 'not in the log, counted as not run'),
    names('notice', notCompiled, 'source', 'not compiled, and in no figure'),
    said('notice'),
  ];
  return notices.filter(({ items }) => items.length > 0);
}
