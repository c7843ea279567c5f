// Walks the API with a client that is generated from its OpenAPI document, and validates each response against that.
import { readFileSync } from 'node:fs';
import { Ajv2020 } from 'ajv/dist/2020.js';
import createClient from 'openapi-fetch';
import type { paths } from './generated/api.js';

const [baseUrl, key, file] = process.argv.slice(2);
const description = await (await fetch(`${baseUrl}/openapi/v1.json`)).json();
const validator = new Ajv2020({ strict: false, validateFormats: false });

// A field that the document lacks is a fault too.
const closed = JSON.parse(JSON.stringify(description), (_, part) => part?.properties && part.type ? { ...part, additionalProperties: false } : part);
validator.addSchema(closed, 'api');

const client = createClient<paths>({ baseUrl, headers: { Authorization: `Bearer ${key}` } });
client.use({
  async onResponse({ request, response, schemaPath }) {
    const type = response.headers.get('content-type')?.split(';')[0];
    if (!type) return;
    const pointer = ['paths', schemaPath, request.method.toLowerCase(), 'responses', `${response.status}`, 'content', type, 'schema'];
    const validate = validator.getSchema(`api#/${pointer.map(part => encodeURIComponent(part.replaceAll('/', '~1'))).join('/')}`);
    const body = type.endsWith('json') ? await response.clone().json() : await response.clone().text();
    if (!validate?.(body)) throw new Error(`${pointer.join(' ')}: ${validate ? JSON.stringify(validate.errors) : 'not described'}`);
  },
});

function given<T>(answer: { data?: T; error?: unknown }): T {
  if (answer.data === undefined) throw new Error(JSON.stringify(answer.error));
  return answer.data;
}

async function finished(started: { id: string }) {
  const search = { params: { path: { id: started.id } } };
  while (['queued', 'running'].includes(given(await client.GET('/v1/searches/{id}', search)).state)) {
    await new Promise(resolve => setTimeout(resolve, 100));
  }
  given(await client.GET('/v1/searches/{id}/result', search));
  given(await client.GET('/v1/searches/{id}/overview', search));
  given(await client.GET('/v1/searches/{id}/warnings', search));
  given(await client.GET('/v1/searches/{id}/grid', search));
  given(await client.GET('/v1/searches/{id}/rows', { ...search, parseAs: 'text' }));
  return search;
}

const dataset = given(await client.POST('/v1/datasets', { body: readFileSync(file, 'utf8'), bodySerializer: text => text }));
given(await client.GET('/v1/datasets/{id}/columns', { params: { path: { id: dataset.id }, query: { missing: 'model' } } }));

type Order = paths['/v1/searches']['post']['requestBody']['content']['application/json'];
const search = async (more: Partial<Order>) => finished(given(await client.POST('/v1/searches', {
  body: { datasetId: dataset.id, effort: 'quick', structures: ['VVV'], clusters: [1, 2, 3], ...more },
})));
await search({ families: ['all'], truth: 'Species', bootstrap: 19, clusters: [2] });
await search({ preset: 'analyze', by: 'Species' });
const analysis = await search({ preset: 'analyze', clusters: 'auto', name: 'iris', tags: ['flowers'] });
await finished(given(await client.POST('/v1/searches/{id}/choose', { ...analysis, body: { clusters: 2 } })));
const rerun = await finished(given(await client.POST('/v1/searches/{id}/rerun', { ...analysis, body: { id: 'Species' } })));
given(await client.GET('/v1/searches/{id}/changes', rerun));
given(await client.GET('/v1/datasets', {}));
given(await client.GET('/v1/usage', {}));
await client.GET('/v1/searches/{id}', { params: { path: { id: 'none' } } });

const rows = [{ 'Sepal.Length': 5, 'Sepal.Width': 3.4, 'Petal.Length': 1.5, 'Petal.Width': null }];
const scores = given(await client.POST('/v1/searches/{id}/score', { ...analysis, body: { rows } }));
const tagged = given(await client.GET('/v1/searches', { params: { query: { state: 'done', tag: 'flowers' } } }));
console.log(`outlier: ${scores.rows[0].outlier}; tagged: ${tagged.items.length}`);
