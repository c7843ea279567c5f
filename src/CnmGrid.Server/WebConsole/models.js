// Named models: their versions, aliases, drift and refreshes.
import { call, json } from './api.js';
import { $, handle, items, make, number, table, when } from './page.js';
import { offerSources, readOf } from './sources.js';

let current;

/** @param {AbortSignal} [signal] */
export async function showModels(signal) {
  const [models, searches] = await Promise.all([json('models?limit=1000', { signal }), json('searches?state=done', { signal })]);
  $('model-list').replaceChildren(models.items.length === 0 ? 'There are none yet.' : table('Models', ['Model', 'Newest version', 'Aliases'], models.items.map(model => [
    make('a', { href: `#model/${model.name}` }, model.name),
    String(model.latestVersion),
    Object.entries(model.aliases).map(([alias, version]) => `${alias}: ${version}`).join(', '),
  ])));
  $('publish').elements.searchId.replaceChildren(...searches.items.map(search => make('option', { value: search.id }, `${search.name ?? search.best ?? search.id}, ${when(search.created)}`)));
}

/**
 * @param {AbortSignal} signal
 * @param {string} name
 */
export async function showModel(signal, name) {
  current = `models/${name}`;
  for (const form of $('model').querySelectorAll('form')) form.reset();
  $('drift-found').replaceChildren();
  $('schedule').hidden = !await offerSources($('schedule'), signal);
  await draw(signal);
}

/** @param {AbortSignal} [signal] */
async function draw(signal) {
  const get = route => json(current + route, { signal });
  const none = failure => failure.status === 404 ? undefined : Promise.reject(failure);
  const [model, versions, newest, schedule] = await Promise.all([get(''), get('/versions'), get('/version'), get('/schedule').catch(none)]);
  $('model').querySelector('h1').textContent = model.name;
  $('version-list').replaceChildren(table('Versions', ['Version', 'Aliases', 'Made', 'Search'], versions.items.map(({ version, created, searchId }) => [
    String(version),
    Object.keys(model.aliases).filter(alias => model.aliases[alias] === version).join(', '),
    when(created),
    make('a', { href: `#search/${searchId}` }, 'its search'),
  ])));
  $('live-counts').textContent = `Rows that version ${newest.version} has scored: ${number(newest.counts.rows ?? 0)}. Outliers among them: ${number(newest.counts.outliers ?? 0)}.`;
  $('schedule-state').textContent = schedule ? `The next refresh is at ${when(schedule.nextRun)}. ${schedule.lastRun ? `The last: ${schedule.lastRun.outcome}` : ''}` : 'It has no schedule.';
  $('refresh').hidden = $('unschedule').hidden = !schedule;
  for (const [name, value] of Object.entries(schedule?.plan ?? {})) {
    Object.assign($('schedule').elements[name] ?? $('schedule').elements.read, value === true ? { checked: true } : { value });
  }
}

const change = async (route, method, body) => {
  await call(current + route, { method, body });
  await draw();
};

const bars = column => table(column.name, [column.name, 'Before', 'Now'], column.bins.slice(0, 20).map((bin, k) => [
  bin,
  ...[column.values.before[k], column.values.after[k]].map(share => make('span', {}, make('meter', { value: share, ariaHidden: true }), ` ${number(100 * share)}%`)),
]));

handle($('publish'), async () => {
  const { model, searchId } = $('publish').elements;
  await call(`models/${encodeURIComponent(model.value)}/versions`, { method: 'POST', body: { searchId: searchId.value } });
  location.hash = `model/${model.value}`;
});

handle($('alias'), () => {
  const { alias, version } = $('alias').elements;
  return change(`/aliases/${encodeURIComponent(alias.value)}`, 'PUT', { version: version.valueAsNumber });
});

handle($('drift'), async () => {
  const { file, version } = $('drift').elements;
  const drift = await json(`${current}/drift${version.value && `?version=${version.value}`}`, { method: 'POST', body: file.files[0] });
  $('drift-found').replaceChildren(make('ul', {}, ...items(drift.sentences)), ...drift.columns.filter(column => column.values.drifted).slice(0, 3).map(bars));
});

handle($('schedule'), () => {
  const fields = $('schedule').elements;
  const limits = ['minAgreement', 'maxOutlierShare', 'minRows'].filter(name => fields[name].value).map(name => [name, fields[name].valueAsNumber]);
  return change('/schedule', 'PUT', {
    cron: fields.cron.value,
    source: fields.source.value,
    ...readOf($('schedule')),
    alias: fields.alias.value || undefined,
    sameClusters: fields.sameClusters.checked || undefined,
    ...Object.fromEntries(limits),
  });
});

handle($('refresh'), () => change('/refresh', 'POST'));
handle($('unschedule'), () => change('/schedule', 'DELETE'));
handle($('delete-model'), async () => {
  if (!confirm('Delete this model and all its versions for good?')) return;
  await call(current, { method: 'DELETE' });
  location.hash = 'models';
});
