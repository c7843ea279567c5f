// The HTTP API, with failures as errors whose messages a person can read.

export const session = {
  get key() { return sessionStorage.getItem('key'); },
  set key(value) { value ? sessionStorage.setItem('key', value) : sessionStorage.removeItem('key'); },
};

/**
 * @param {string} route
 * @param {{method?: string, body?: Blob | object, signal?: AbortSignal}} options
 * @returns {Promise<Response>}
 */
export async function call(route, { method = 'GET', body, signal } = {}) {
  const isJson = body !== undefined && !(body instanceof Blob);
  const headers = { Authorization: `Bearer ${encodeURI(session.key ?? '')}`, ...(body && { 'Content-Type': isJson ? 'application/json' : 'application/octet-stream' }) };
  const response = await fetch(`/v1/${route}`, { method, headers, signal, body: isJson ? JSON.stringify(body) : body }).catch(failure => {
    throw signal?.aborted ? failure : new Error('The server cannot be reached. Check the connection, and try again.');
  });
  if (response.ok) return response;

  const problem = await response.json().catch(() => ({}));
  const message = response.status === 401 ? 'That key is wrong, or has been revoked.' : problem.detail ?? `The server answered ${response.status}. Try again shortly.`;
  throw Object.assign(new Error(message), { status: response.status });
}

/** @returns {Promise<any>} */
export const json = async (route, options) => (await call(route, options)).json();

/** @param {File} file */
export function upload(file) {
  if (file.size === 0) throw new Error(`${file.name} is empty. Choose a file with one row per observation.`);
  return json(`datasets?name=${encodeURIComponent(file.name)}`, { method: 'POST', body: file });
}

/**
 * A search's status at each change until it ends, across lost connections.
 * @param {string} id
 * @param {AbortSignal} signal
 */
export async function* watch(id, signal) {
  while (true) {
    try {
      const reader = (await call(`searches/${id}/events`, { signal })).body.pipeThrough(new TextDecoderStream()).getReader();
      for (let text = '', part; !(part = await reader.read()).done;) {
        const lines = (text + part.value).split('\n');
        text = lines.pop();
        const latest = lines.findLast(line => line.startsWith('data:'));
        if (!latest) continue;
        const status = JSON.parse(latest.slice(5));
        yield status;
        if (!isRunning(status)) return;
      }
    } catch (failure) {
      if (signal.aborted || (failure.status < 500 && failure.status !== 429)) throw failure;
    }
    await new Promise(resolve => setTimeout(resolve, 1000));
  }
}

/** @param {{state: string}} search */
export const isRunning = search => search.state === 'queued' || search.state === 'running';
