// A link cannot carry the key, so this page fetches the report and shows it in a frame that can run nothing.
import { call } from './api.js';
import { $, attempt } from './page.js';

const id = encodeURIComponent(location.hash.slice(1));
$('back').href = `/#search/${id}`;
attempt(async () => { $('report').srcdoc = await (await call(`searches/${id}/report`)).text(); });
