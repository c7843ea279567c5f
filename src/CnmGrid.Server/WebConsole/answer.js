// What a finished search found: its clusters, its plots, its outliers, and the other answers that it can give.
import { handle, items, make, number } from './page.js';

const section = (title, ...parts) => make('section', {}, make('h2', {}, title), ...parts);
const list = sentences => make('ul', {}, ...items(sentences));

/**
 * @param {any} overview
 * @param {string[] | undefined} changes For a rerun, the sentences on what changed.
 * @param {(choice: object) => Promise<void>} choose
 * @returns {Node[]}
 */
export function drawAnswer(overview, changes, choose) {
  const plot = (svg, index) => make('img', { alt: `Plot ${index + 1} of the clusters`, src: `data:image/svg+xml,${encodeURIComponent(svg)}` });
  const oddity = row => `Row ${number(row.row)}${row.name && ` (${row.name})`}, nearest to cluster ${row.cluster}: ${row.unusual}.`;
  const other = ({ clusters, remark }) =>
    handle(make('button', { className: 'quiet' }, `${clusters} cluster${clusters === 1 ? '' : 's'}: ${remark}`), () => choose({ clusters }));
  return [
    make('h2', { className: 'lead' }, overview.answer),
    list(overview.findings),
    make('p', {}, overview.sureness.join(' ')),
    changes && section('Since the earlier search', list(changes)),
    make('div', { className: 'plots' }, ...overview.plots.map(plot)),
    overview.outliers > 0 && overview.oddities.length > 0 && section('The worst outliers', list(overview.oddities.map(oddity))),
    overview.alternatives.length > 0 && section('Other answers', make('div', { className: 'actions' }, ...overview.alternatives.map(other))),
  ].filter(Boolean);
}
