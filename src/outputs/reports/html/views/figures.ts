import { points, signed } from '../../../../coverage/changes/movement.js';
import type { Ratio } from '../../../../coverage/report.js';
import { percent, sumRatios } from '../../../../coverage/totals.js';
import { KIND_TITLES } from '../../kinds.js';
import type { Figure, Figures, Flag, Summary } from '../model.js';
import { type Content, html } from './markup.js';

export type FigureKind = keyof Figures;

export const FIGURE_TITLES: Readonly<Record<FigureKind, string>> = { ...KIND_TITLES, changed: 'Changed' };

export function figureKinds({ kinds, diff }: Summary): FigureKind[] {
  return diff === undefined ? [...kinds] : [...kinds, 'changed'];
}

export function sumFigures(figures: readonly (Figure | undefined)[]): Figure {
  return { ...sumRatios(figures, (figure) => figure), before: sumRatios(figures, (figure) => figure?.before) };
}

export function gradeOf({ covered, total }: Ratio): string {
  if (total === 0) return 'empty';
  if (covered === 0) return 'zero';
  return covered >= 0.9 * total ? 'good' : covered >= 0.75 * total ? 'fair' : 'poor';
}

/** The change since the baseline, if there is one. */
function movement(figure: Figure): Content {
  const change = figure.before && points(figure, figure.before);
  if (!change) return undefined;
  return html`<span class="${change > 0 ? 'up' : 'down'}" title="was ${percent(figure.before!)}">${signed(change)}</span>`;
}

/** The bar is an element of its own, since a width would need an inline style, which Jenkins blocks. */
export function figureParts(figure: Figure): Content {
  const { covered, total } = figure;
  if (total === 0) return html`<b>n/a</b>`;
  return html`
    <b>${percent(figure)}</b>${movement(figure)}<small>${covered}/${total}</small>
    <progress value="${covered}" max="${total}" aria-hidden="true"></progress>`;
}

/** The large figures at the top of a page. */
export function cards(kinds: readonly FigureKind[], parts: readonly { readonly figures: Figures }[]): Content {
  const card = (kind: FigureKind): Content => {
    const figure = sumFigures(parts.map(({ figures }) => figures[kind]));
    return html`<div class="figure ${gradeOf(figure)}"><h3>${FIGURE_TITLES[kind]}</h3>${figureParts(figure)}</div>`;
  };
  return html`<div class="cards">${kinds.map(card)}</div>`;
}

export function flagBadges(flags: readonly Flag[]): Content {
  return flags.map((flag) => html` <span class="flag ${flag.replace(' ', '-')}">${flag}</span>`);
}

/** `12k` or `3.4M`, for where the digits have no room. */
export function countText(count: string): Content {
  if (count.length <= 4) return count;
  const unit = Math.floor((count.length - 1) / 3);
  const whole = count.slice(0, count.length - 3 * unit);
  const short = `${whole}${whole.length === 1 ? `.${count[1]}` : ''}${' kMGTPEZY'[unit]}`;
  return html`<span class="long" data-short="${short}"><span>${count}</span></span>`;
}
