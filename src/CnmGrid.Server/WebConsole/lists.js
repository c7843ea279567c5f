// The tenant's searches, usage and data sets.
import { call, json } from './api.js';
import { $, handle, make, number, table, when } from './page.js';

const size = bytes => bytes < 1e6 ? `${number(bytes / 1e3, 1)} kB` : bytes < 1e9 ? `${number(bytes / 1e6, 1)} MB` : `${number(bytes / 1e9, 1)} GB`;
let searches, next, names;

/** @param {AbortSignal} signal */
export async function showSearches(signal) {
  names = new Map((await json('datasets?limit=1000', { signal })).items.map(dataset => [dataset.id, dataset.name]));
  [searches, next] = [[], undefined];
  await addSearches(signal);
}

/** @param {AbortSignal} [signal] */
async function addSearches(signal) {
  const query = [...new FormData($('filter')), ['after', next], ['limit', 50]].filter(([, value]) => value);
  const page = await json(`searches?${new URLSearchParams(query)}`, { signal });
  [searches, next] = [[...searches, ...page.items], page.next];
  $('more').hidden = !next;
  $('search-list').replaceChildren(searches.length === 0 ? 'There are no such searches.' : table('Searches', ['Search', 'Kind', 'State', 'Started', 'Tags', 'Best model'], searches.map(search => [
    make('a', { href: `#search/${search.id}` }, search.name ?? names.get(search.datasetId) ?? search.id),
    search.rerunOf ? 'rerun' : search.chosenFrom ? 'another answer' : 'original',
    search.state,
    when(search.created),
    search.tags?.join(', ') ?? '',
    search.options.by ? `one for each ${search.options.by}` : search.best ?? '',
  ])));
}

/** @param {AbortSignal} [signal] */
export async function showUsage(signal) {
  const [{ limits, ...usage }, datasets, month, audit] = await Promise.all(['usage', 'datasets?limit=1000', 'usage/days', 'audit?limit=20'].map(route => json(route, { signal })));
  $('day-list').replaceChildren(table('Usage by day', ['Day', 'CPU seconds', 'Fits', 'Rows scored'],
    [...month.days, { ...month, day: 'In all' }].map(day => [day.day, number(day.cpuSeconds, 1), number(day.fits), number(day.rowsScored)])));
  $('audit-list').replaceChildren(table('Latest changes', ['When', 'Who', 'What', 'Where'], audit.items.map(entry => [when(entry.at), entry.actor, entry.action, entry.target])));
  const limit = (value, show = number) => value === undefined ? 'none' : show(value);
  $('usage-table').replaceChildren(table('Usage', [`Tenant ${usage.tenant}`, 'Used', 'Limit'], [
    ['CPU seconds', number(usage.cpuSeconds, 1), ''],
    ['Fits computed', number(usage.fits), ''],
    ['Stored', size(usage.storedBytes), limit(limits.maxStoredBytes, size)],
    ['Searches at once', number(usage.searchesRunning), limit(limits.maxSearches)],
    ['One upload', '', limit(limits.maxUploadBytes, size)],
    ['Fits in one search', '', limit(limits.maxFits)],
    ['Requests a minute', '', limit(limits.maxRequestsPerMinute)],
    ['Days kept', '', limit(limits.retentionDays, String)],
  ]));

  const remove = dataset => handle(make('button', { className: 'quiet', ariaLabel: `Delete ${dataset.name}` }, 'Delete'), async () => {
    if (!confirm(`Delete ${dataset.name} and all its searches for good?`)) return;
    await call(`datasets/${dataset.id}`, { method: 'DELETE' });
    await showUsage();
  });
  $('dataset-list').replaceChildren(datasets.items.length === 0 ? 'There are none.' : table('Data sets', ['File', 'Uploaded', 'Size', 'Action'],
    datasets.items.map(dataset => [dataset.name, when(dataset.created), size(dataset.bytes), remove(dataset)])));
}

handle($('filter'), () => showSearches());
handle($('more'), () => addSearches());
