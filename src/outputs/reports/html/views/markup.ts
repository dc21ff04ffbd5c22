import { entry } from '../../../../gcov/entry.js';
import { markup } from '../../escape.js';

/** HTML that is ready. All other text is escaped on its way into a page. */
export class Markup {
  constructor(readonly text: string) {}
}

/** `false` and `undefined` stand for nothing, so that a part can depend on a condition. */
export type Content = Markup | string | number | false | undefined | readonly Content[];

function spell(content: Content): string {
  if (content instanceof Markup) return content.text;
  if (typeof content === 'string') return markup(content);
  if (typeof content === 'number') return String(content);
  return content ? content.map(spell).join('') : '';
}

const compacted = new WeakMap<TemplateStringsArray, string[]>();

/** A template whose values stay text. Its own line breaks are dropped, with the indentation behind them. */
export function html(template: TemplateStringsArray, ...values: Content[]): Markup {
  const parts = entry(compacted, template, () => template.map((part) => part.replace(/\n\s*/g, '')));
  return new Markup(parts.reduce((text, part, index) => text + spell(values[index - 1]) + part));
}
