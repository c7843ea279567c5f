// Uploading a file, checking its columns, and starting a search.
import { json } from './api.js';
import { $, attempt, handle, items, make, number } from './page.js';

let dataset, reading, columns, awaited;

/** @param {File | undefined} file */
async function upload(file) {
  if (!file) return;
  if (file.size === 0) throw new Error(`${file.name} is empty. Choose a file with one row per observation.`);
  $('order').hidden = $('reading').hidden = true;
  $('reading-form').reset();
  $('upload-status').textContent = `Uploading ${file.name}…`;
  try {
    dataset = await json(`datasets?name=${encodeURIComponent(file.name)}`, { method: 'POST', body: file });
  } finally {
    $('upload-status').textContent = '';
  }
  await inspect();
}

async function inspect() {
  reading = Object.fromEntries([...new FormData($('reading-form'))].filter(([, value]) => value));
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

  columns = found.columns.map(column => ({ ...column, box: make('input', { type: 'checkbox', checked: column.modelled, disabled: !column.numeric }) }));
  $('columns').replaceChildren(...columns.map(column => make('label', { className: 'check' }, column.box, ` ${column.name}`, column.numeric ? '' : ' (not numbers)')));
  $('notes').replaceChildren(...items(found.warnings));
  $('upload-status').textContent = `${dataset.name} has ${number(found.rows)} ${reading.missing ? '' : 'complete '}rows.`;
  $('order').hidden = false;
}

handle($('reading-form'), inspect);
$('reading-form').addEventListener('change', () => attempt(inspect));
handle($('order'), async () => {
  const { fewest, most, effort, families, standardize, bootstrap } = $('order').elements;
  const chosen = columns.filter(column => column.box.checked).map(column => column.name);
  if (chosen.length === 0) throw new Error('Choose at least one column.');
  if (fewest.valueAsNumber > most.valueAsNumber) throw new Error('The fewest clusters cannot be more than the most.');

  const search = await json('searches', {
    method: 'POST',
    body: {
      ...reading,
      headerLine: reading.headerLine && Number(reading.headerLine),
      exclude: reading.exclude && [reading.exclude],
      na: reading.na && [reading.na],
      tidy: reading.tidy && true,
      datasetId: dataset.id,
      columns: columns.some(column => column.box.checked !== column.modelled) ? chosen : undefined,
      clusters: Array.from({ length: most.valueAsNumber - fewest.valueAsNumber + 1 }, (_, i) => fewest.valueAsNumber + i),
      effort: effort.value,
      families: families.value ? [families.value] : undefined,
      standardize: standardize.checked,
      bootstrap: bootstrap.checked ? 199 : undefined,
    },
  });
  location.hash = `search/${search.id}`;
});

$('file').addEventListener('change', () => attempt(() => upload($('file').files[0])));

// The whole window takes the drop, or a near miss would make the browser leave the page for the file.
addEventListener('dragover', event => event.preventDefault());
addEventListener('drop', event => {
  event.preventDefault();
  if (!$('new').hidden) attempt(() => upload(event.dataTransfer.files[0]));
});
