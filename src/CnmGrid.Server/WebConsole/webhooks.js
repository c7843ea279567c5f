// The tenant's webhooks, and what each was sent.
import { call, json } from './api.js';
import { $, handle, make, table, when } from './page.js';

const button = (text, url, action) => handle(make('button', { className: 'quiet', ariaLabel: `${text}: ${url}` }, text), action);

/** @param {AbortSignal} [signal] */
export async function showWebhooks(signal) {
  const { items } = await json('webhooks', { signal });
  for (const part of ['delivery-list', 'webhook-secret']) $(part).replaceChildren();
  $('webhook-list').replaceChildren(items.length === 0 ? 'There are none yet.' : table('Webhooks', ['URL', 'Events', 'Sent', 'Action'], items.map(({ id, url, events }) => [
    url,
    events.join(', '),
    button('Show', url, () => showDeliveries(id)),
    button('Delete', url, async () => {
      await call(`webhooks/${id}`, { method: 'DELETE' });
      await showWebhooks();
    }),
  ])));
}

async function showDeliveries(id) {
  const { items } = await json(`webhooks/${id}/deliveries`);
  $('delivery-list').replaceChildren(table('Deliveries', ['When', 'Event', 'Outcome', 'Attempts'], items.map(delivery => [
    when(delivery.created), delivery.type, delivery.outcome, delivery.attempts.map(attempt => attempt.error ?? `It answered ${attempt.status}.`).join(' '),
  ])));
}

handle($('add-webhook'), async () => {
  const { secret } = await json('webhooks', { method: 'POST', body: { url: $('add-webhook').elements.url.value } });
  $('add-webhook').reset();
  await showWebhooks();
  $('webhook-secret').textContent = `Keep its secret, which is not shown again: ${secret}`;
});
