// One search: its progress, its grid as it fills, and what can be done with it.
import { call, isRunning, json, watch } from './api.js';
import { $, handle, items, make, number, table } from './page.js';

const downloads = [...document.querySelectorAll('[data-route]')];
let current;

/**
 * @param {AbortSignal} signal
 * @param {string} id
 */
export async function showSearch(signal, id) {
  current = id;
  showStatus({ state: 'loading', progress: 0, options: {} });
  $('title').textContent = 'Search';
  $('warnings').replaceChildren();
  showGrid([]);
  $('open-report').href = `/console/viewer.html#${id}`;

  let gridAt = 0;
  for await (const search of watch(id, signal)) {
    showStatus(search);
    if (gridAt === 0) $('title').textContent = `Search of ${(await json(`datasets/${search.datasetId}`, { signal })).name}`;
    if (search.state === 'done' && !search.options.study) {
      const result = await json(`searches/${id}/result`, { signal });
      $('warnings').replaceChildren(...items(result.warnings));
      showGrid(result.grid, search);
    } else if (Date.now() - gridAt > 700 || !isRunning(search)) {
      gridAt = Date.now();
      await json(`searches/${id}/grid`, { signal }).then(grid => showGrid(grid, search), () => { /* The next event tries again. */ });
    }
  }
}

const criterion = search => (search.options.criterion ?? 'bic').toUpperCase();

function showStatus(search) {
  const words = { loading: 'Loading…', queued: 'Waiting to start.', running: 'Running.', done: 'Done.', cancelled: 'Cancelled. A rerun carries on from here.' };
  const state = words[search.state] ?? `Failed. ${search.error}`;

  // A screen reader repeats the status whenever it is set.
  if ($('state').textContent !== state) $('state').textContent = state;
  Object.assign($('progress'), { value: search.progress, hidden: !isRunning(search) });
  const best = search.best ? ` Best${search.state === 'done' ? '' : ' so far'}: ${search.best}, ${criterion(search)} ${number(search.score, 1)}.` : '';
  $('leader').textContent = search.fitsDone ? `${number(search.fitsDone)} fits.${best}` : '';
  for (const control of [$('open-report'), ...downloads]) control.hidden = search.state !== 'done' || (search.options.study && control.dataset.route === 'rows');
  $('cancel').hidden = !isRunning(search);
  $('rerun').hidden = $('delete').hidden = isRunning(search) || search.state === 'loading';
}

/** @param {{family: string, structure: string, clusters: number, score?: number, reason?: string}[]} grid */
function showGrid(grid, search) {
  const best = Math.min(...grid.map(cell => cell.score ?? Infinity));
  const distinct = key => [...new Set(grid.map(cell => cell[key]))];
  const cells = new Map(grid.map(cell => [`${cell.family} ${cell.structure} ${cell.clusters}`, cell]));
  const draw = cell => {
    if (cell?.score === undefined) return make('td', { title: cell?.reason ?? '' }, '–');
    const behind = cell.score - best;
    return make('td', { className: behind === 0 ? 'winner' : behind <= 10 ? 'close' : behind <= 100 ? 'near' : '' }, number(behind, behind < 100 ? 1 : 0));
  };

  $('grid-hint').textContent = grid.length ? `Each figure is a model's ${criterion(search)} less the best one's. A dash has no sound fit.` : '';
  const structures = distinct('structure');
  $('grid').replaceChildren(...distinct('family').flatMap(family => [
    make('h2', {}, family),
    table(`The ${family} family's grid`, ['G', ...structures], distinct('clusters').sort((a, b) => a - b).map(clusters =>
      [`${clusters}`, ...structures.map(structure => draw(cells.get(`${family} ${structure} ${clusters}`)))])),
  ]));
}

handle($('cancel'), () => call(`searches/${current}/cancel`, { method: 'POST' }));
handle($('rerun'), async () => { location.hash = `search/${(await json(`searches/${current}/rerun`, { method: 'POST' })).id}`; });
handle($('delete'), async () => {
  if (!confirm('Delete this search and its results for good?')) return;
  await call(`searches/${current}`, { method: 'DELETE' });
  location.hash = 'searches';
});
for (const button of downloads) {
  handle(button, async () => {
    const href = URL.createObjectURL(await (await call(`searches/${current}/${button.dataset.route}`)).blob());
    make('a', { href, download: button.dataset.file }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  });
}
