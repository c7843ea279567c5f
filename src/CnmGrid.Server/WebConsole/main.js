// Signing in, and the choice of view by the address's fragment.
import { json, session } from './api.js';
import { showSearches, showUsage } from './lists.js';
import { showModel, showModels } from './models.js';
import { showNew } from './new-search.js';
import { $, attempt, handle } from './page.js';
import { showSearch } from './search.js';
import { showWebhooks } from './webhooks.js';

const views = new Map(Object.entries({
  'sign-in': null, new: showNew, search: showSearch, searches: showSearches, models: showModels, model: showModel, webhooks: showWebhooks, usage: showUsage,
}));
let leaving = new AbortController();

function route() {
  const [wanted, id] = location.hash.slice(1).split('/');
  if (session.key && wanted === 'report') return location.replace(`/console/viewer.html#${id}`);
  const name = !session.key ? 'sign-in' : views.get(wanted) ? wanted : 'new';
  leaving.abort();
  leaving = new AbortController();
  for (const view of views.keys()) $(view).hidden = view !== name;
  $('menu').hidden = !session.key;
  (name === 'sign-in' ? $('key') : $(name).querySelector('h1')).focus();
  attempt(async () => views.get(name)?.(leaving.signal, encodeURIComponent(id)));
}

handle($('sign-in'), async () => {
  session.key = $('key').value.trim();
  await json('usage').catch(failure => {
    session.key = null;
    throw failure;
  });
  $('key').value = '';
  route();
});

// A reload leaves nothing of this tenant in the page.
handle($('sign-out'), async () => {
  session.key = null;
  history.replaceState(null, '', '/');
  location.reload();
});

addEventListener('hashchange', route);
route();
