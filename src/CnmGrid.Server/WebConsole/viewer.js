// A link cannot carry the key, so this page fetches the report and shows it in a frame that can run nothing.
import { call, session } from './api.js';
import { $, attempt } from './page.js';

const id = encodeURIComponent(location.hash.slice(1));
$('back').href = `/#search/${id}`;
if (session.key) {
  attempt(async () => { $('report').srcdoc = await (await call(`searches/${id}/report`)).text(); });
} else {
  // A new tab has no key. The console asks for one, and then comes back here.
  location.replace(`/#report/${id}`);
}
