// One search: its progress, its answer, its grid as it fills, and what can be done with it.
import { drawAnswer } from './answer.js';
import { call, isRunning, json, upload, watch } from './api.js';
import { drawGrid } from './grid.js';
import { $, handle, items, make, number, table } from './page.js';

const downloads = [...document.querySelectorAll('[data-route]')];
let current;

/**
 * @param {AbortSignal} signal
 * @param {string} id
 */
export async function showSearch(signal, id) {
  current = { id };
  showStatus({ state: 'loading', progress: 0, options: {} });
  $('title').textContent = 'Search';
  for (const part of ['origin', 'answer', 'warnings', 'options']) $(part).replaceChildren();
  for (const part of $('search').querySelectorAll('details')) part.open = false;
  for (const form of $('search').querySelectorAll('form')) form.reset();
  showGrid([]);
  $('open-report').href = `/console/viewer.html#${id}`;
  try {
    await follow(id, signal);
  } catch (failure) {
    if (signal.aborted) return;
    showStatus({ state: failure.status === 404 ? 'gone' : 'unknown', progress: 0, options: {} });
    if (failure.status !== 404) throw failure;
  }
}

async function follow(id, signal) {
  let gridAt = 0;
  for await (const search of watch(id, signal)) {
    current = search;
    if (gridAt === 0) await showHeading(search, signal);
    if (search.state === 'done' && !search.options.study) {
      await showResult(search, signal);
    } else if (Date.now() - gridAt > 700 || !isRunning(search)) {
      gridAt = Date.now();
      await json(`searches/${id}/grid`, { signal }).then(grid => showGrid(grid, search), () => { /* The next event tries again. */ });
    }
    showStatus(search);
  }
}

async function showHeading(search, signal) {
  const file = (await json(`datasets/${search.datasetId}`, { signal })).name;
  const link = id => make('a', { href: `#search/${id}` }, 'an earlier search');
  $('title').textContent = search.name ?? `Search of ${file}`;
  $('origin').replaceChildren(
    search.name ? `Of ${file}. ` : '',
    ...search.rerunOf ? ['A rerun of ', link(search.rerunOf), '. '] : [],
    ...search.chosenFrom ? ['Another answer of ', link(search.chosenFrom), '. '] : [],
    search.tags ? `Tags: ${search.tags.join(', ')}.` : '');
  showOptions(search.options);
}

const readingOf = options => Object.entries(options).filter(([name]) => ['sheet', 'delimiter', 'decimal', 'encoding', 'headerLine'].includes(name));

function showOptions(options) {
  $('score-alike').hidden = readingOf(options).length === 0;
  const rows = Object.entries(options).filter(([name]) => name !== 'steadyFrom').map(([name, value]) => [name, [value].flat().join(', ')]);
  $('options').replaceChildren(rows.length ? table('Options', ['Option', 'Value'], rows) : 'It has the defaults of fit.');
}

async function showResult(search, signal) {
  const get = file => json(`searches/${search.id}/${file}`, { signal });

  // A rerun has no comparison if the earlier search had no result.
  const [result, overview, changes] = await Promise.all([get('result'), get('overview'), search.rerunOf && get('changes').catch(() => undefined)]);
  $('answer').replaceChildren(...drawAnswer(overview, changes?.sentences, choose));
  $('warnings').replaceChildren(...items(result.warnings));
  $('rerun-steady').hidden = !result.analysis || Boolean(result.options.labels);
  showOptions(result.options);
  showGrid(result.grid ?? [], search);
}

const criterion = search => (search.options.criterion ?? 'bic').toUpperCase();

function showStatus(search) {
  const words = {
    loading: 'Loading…',
    gone: 'There is no such search. It may have been deleted.',
    unknown: 'The search could not be loaded.',
    queued: 'Waiting to start.',
    running: 'Running.',
    done: 'Done.',
    cancelled: 'Cancelled. A rerun carries on from here.',
  };
  const state = words[search.state] ?? `Failed. ${search.error}`;
  const { study, by } = search.options;
  const isDone = search.state === 'done';

  // A screen reader repeats the status whenever it is set.
  if ($('state').textContent !== state) $('state').textContent = state;
  Object.assign($('progress'), { value: search.progress, hidden: !isRunning(search) });
  const best = search.best ? ` Best so far: ${search.best}, ${criterion(search)} ${number(search.score, 1)}.` : '';
  $('leader').textContent = search.fitsDone && !isDone ? `${number(search.fitsDone)} ${by ? 'groups' : 'fits'}.${best}` : '';
  const lacks = { rows: study, groups: !by };
  for (const control of [$('open-report'), ...downloads]) control.hidden = !isDone || Boolean(lacks[control.dataset.route]);
  $('cancel').hidden = !isRunning(search);
  $('rerun').hidden = $('delete').hidden = !search.id || isRunning(search);
  $('again').hidden = $('rerun').hidden || Boolean(study);
  if (!isDone) $('rerun-steady').hidden = true;
  $('scoring').hidden = !isDone || Boolean(study);
  $('settings').hidden = !search.id;
}

function showGrid(grid, search) {
  const isDone = search?.state === 'done';
  if ($('tried').hidden || isDone) $('tried').open = !isDone;
  $('tried').hidden = grid.length === 0;
  if (grid.length === 0) return;
  $('grid-hint').textContent = `Each figure is a model's ${criterion(search)} less the best one's, so lower is better. A dash has no fit. `
    + (isDone ? 'Press a figure or a count to choose that answer.' : 'Figures are provisional until the search ends.');
  $('grid').replaceChildren(...drawGrid(grid, isDone ? choose : undefined));
}

async function start(id, route, body) {
  location.hash = `search/${(await json(`searches/${id}/${route}`, { method: 'POST', body })).id}`;
}

// A choice from the original is not narrowed by the choice before it.
const choose = choice => start(current.chosenFrom ?? current.id, 'choose', choice)
  .catch(failure => failure.status === 404 ? start(current.id, 'choose', choice) : Promise.reject(failure));

async function save(response, name) {
  const href = URL.createObjectURL(await response.blob());
  make('a', { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

handle($('cancel'), () => call(`searches/${current.id}/cancel`, { method: 'POST' }));
handle($('rerun'), () => start(current.id, 'rerun', { keepNumbers: true }));
handle($('rerun-form'), async () => {
  const { data, rowId, steady } = $('rerun-form').elements;
  const order = { id: rowId.value || undefined, keepNumbers: true, steady: steady.checked && !$('rerun-steady').hidden };
  await start(current.id, 'rerun', { ...order, datasetId: (await upload(data.files[0])).id });
});
handle($('score-form'), async () => {
  const { rows, alike } = $('score-form').elements;
  const reading = new URLSearchParams(alike.checked ? readingOf(current.options) : []);
  await save(await call(`searches/${current.id}/predict?${reading}`, { method: 'POST', body: rows.files[0] }), 'scored.csv');
});
handle($('delete'), async () => {
  if (!confirm('Delete this search and its results for good?')) return;
  await call(`searches/${current.id}`, { method: 'DELETE' });
  location.hash = 'searches';
});
for (const button of downloads) {
  handle(button, async () => save(await call(`searches/${current.id}/${button.dataset.route}`), button.dataset.file.replace('rows.csv', `rows.${current.options.rowsFormat ?? 'csv'}`)));
}
