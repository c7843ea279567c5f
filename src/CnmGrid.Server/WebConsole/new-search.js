// Choosing a file, checking its columns, and starting a search.
import { json, upload } from './api.js';
import { $, attempt, handle, items, make, number } from './page.js';
import { offerSources, readOf } from './sources.js';

let dataset, reading, columns, awaited, uploads;

/** @param {AbortSignal} signal */
export async function showNew(signal) {
  uploads = (await json('datasets?limit=1000', { signal })).items;
  const label = earlier => `${earlier.name}, ${new Date(earlier.created).toLocaleString()}`;
  $('uploads').replaceChildren(new Option('choose one', ''), ...uploads.map(earlier => new Option(label(earlier), earlier.id)));
  $('reuse').hidden = uploads.length === 0;
  $('from-source').hidden = !await offerSources($('import'), signal);
}

/** @param {File | undefined} file */
async function send(file) {
  if (!file) return;
  $('order').hidden = $('reading').hidden = true;
  $('upload-status').textContent = `Uploading ${file.name}…`;
  await take(await Promise.resolve(file).then(upload).finally(() => { $('upload-status').textContent = ''; }));
}

async function take(chosen) {
  if (!chosen) return;
  dataset = chosen;
  $('reading-form').reset();
  await applyMethod();
}

// The methods differ in these defaults. The first three decide how the file reads.
async function applyMethod() {
  const { missing, tidy, categories } = $('reading-form').elements;
  tidy.checked = $('method').value === 'analyze';
  missing.value = tidy.checked ? 'model' : 'drop';
  categories.value = tidy.checked ? 'auto' : 'none';
  $('order').elements.standardize.checked = tidy.checked;
  if (dataset) await inspect();
}

/** What a column is taken for, unless that is a measurement. */
function remark({ kind, numeric }) {
  if (kind) return kind === 'number' ? '' : ` (${kind})`;
  return numeric ? '' : ' (not numbers)';
}

async function inspect() {
  const given = [...new FormData($('reading-form'))].filter(([, value]) => value);
  reading = { ...Object.fromEntries(given), tidy: $('reading-form').elements.tidy.checked };
  const route = `datasets/${dataset.id}/columns?${new URLSearchParams(reading)}`;

  // Enter in a field both changes and submits the form.
  if (route === awaited) return;
  awaited = route;
  $('order').hidden = true;
  $('reading').hidden = false;
  $('upload-status').textContent = `Reading ${dataset.name}…`;
  const found = await json(route).catch(failure => {
    if (route === awaited) awaited = undefined;
    $('upload-status').textContent = `${dataset.name} could not be read.`;
    $('reading').open = true;
    throw failure;
  });
  if (route !== awaited) return;
  awaited = undefined;

  columns = found.columns.map(column => ({ ...column, box: make('input', { type: 'checkbox', checked: column.modelled, disabled: !column.numeric && !column.kind }) }));
  $('columns').replaceChildren(...columns.map(column => make('label', { className: 'check' }, column.box, ` ${column.name}`, remark(column))));
  const { by, rowId } = $('order').elements;
  for (const menu of [by, rowId]) menu.replaceChildren(new Option('none', ''), ...columns.map(column => new Option(column.name, column.name)));
  $('notes').replaceChildren(...items(found.warnings));
  $('upload-status').textContent = `${dataset.name} has ${number(found.rows)} ${reading.missing === 'model' ? '' : 'complete '}rows.`;
  $('order').hidden = false;
}

/** @param {string} text A number, or two with a dash between them. */
function counts(text) {
  const [least, most = least] = text.split('-').map(Number).sort((a, b) => a - b);
  return Array.from({ length: most - least + 1 }, (_, step) => least + step);
}

/** @returns {number[] | undefined} The method's own range, if both fields are blank. */
function range({ fewest, most }) {
  if (!fewest.value && !most.value) return undefined;
  const first = fewest.valueAsNumber || 1;
  const last = most.valueAsNumber || Math.max(first, 9);
  if (first > last) throw new Error('The fewest clusters cannot be more than the most.');
  return Array.from({ length: last - first + 1 }, (_, i) => first + i);
}

async function start() {
  const fields = $('order').elements;
  const text = name => fields[name].value.trim() || undefined;
  const candidates = columns.filter(column => ![fields.by.value, fields.rowId.value].includes(column.name));
  const chosen = candidates.filter(column => column.box.checked).map(column => column.name);
  if (chosen.length === 0) throw new Error('Choose at least one column.');

  const search = await json('searches', {
    method: 'POST',
    body: {
      ...reading,
      headerLine: reading.headerLine && Number(reading.headerLine),
      exclude: reading.exclude && [reading.exclude],
      na: reading.na && [reading.na],
      types: reading.types && [reading.types],
      datasetId: dataset.id,
      preset: $('method').value,
      name: text('searchName'),
      tags: text('tags')?.split(',').map(tag => tag.trim()).filter(Boolean),
      columns: candidates.some(column => column.box.checked !== column.modelled) ? chosen : undefined,
      by: text('by'),
      id: text('rowId'),
      clusters: range(fields),
      segments: text('segments') && counts(text('segments')),
      effort: fields.effort.value,
      families: text('families') && [text('families')],
      standardize: fields.standardize.checked,
      bootstrap: fields.bootstrap.checked ? 199 : undefined,
    },
  });
  location.hash = `search/${search.id}`;
}

handle($('reading-form'), inspect);
handle($('order'), start);
$('reading-form').addEventListener('change', () => attempt(inspect));
$('method').addEventListener('change', () => attempt(applyMethod));
$('uploads').addEventListener('change', () => attempt(() => take(uploads.find(earlier => earlier.id === $('uploads').value))));
$('file').addEventListener('change', () => attempt(() => send($('file').files[0])));

// The whole window takes the drop, or a near miss would make the browser leave the page for the file.
addEventListener('dragover', event => event.preventDefault());
addEventListener('drop', event => {
  event.preventDefault();
  if (!$('new').hidden) attempt(() => send(event.dataTransfer.files[0]));
});

handle($('import'), async () => take(await json(`sources/${$('import').elements.source.value}/datasets`, { method: 'POST', body: readOf($('import')) })));
