// Calls to the HTTP API. The token lives as long as the tab, and is never put in a cookie or URL.

const TOKEN = 'interlock.token';

export class ApiError extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

export const setToken = (token) => sessionStorage.setItem(TOKEN, token.replace(/[^!-~]/g, ''));

async function call(path, request = {}) {
  const token = sessionStorage.getItem(TOKEN);
  const headers = { ...request.headers, ...(token && { Authorization: `Bearer ${token}` }) };
  const response = await fetch(`api${path}`, { ...request, headers }).catch(() => {
    throw new ApiError(0, 'Interlock does not answer');
  });
  const body = await response.json().catch(() => ({ error: response.statusText }));
  if (!response.ok) {
    throw new ApiError(response.status, body.error);
  }
  return body;
}

/** The query is a list of `[name, value]`, since a name may repeat. */
export const get = (path, query = []) => call(query.length ? `${path}?${new URLSearchParams(query)}` : path);

export const post = (path, fields) =>
  call(path, {
    method: 'POST',
    headers: { 'Content-Type': 'application/json' },
    body: JSON.stringify({ by: 'the console', ...fields }),
  });
