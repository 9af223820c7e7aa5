// What the views share, and the loop that keeps it fresh.

import { get } from './api.js';

const POLL_MS = 1000;
const MOST_UPDATES = 2016;

export const state = {
  networks: [],
  emulated: false,
  network: new URLSearchParams(location.search).get('network'),
  status: null,
  /** The updates that have ended, oldest first. */
  updates: [],
  /** The routing update whose outcome is shown, or null for the present. */
  past: null,
  routes: 'installed',
  map: null,
  /** One switch, the two ends of a link, or nothing. */
  selection: [],
  error: null,
};

export const networkPath = (rest = '') => `/networks/${encodeURIComponent(state.network)}${rest}`;

export const routingUpdates = () => state.updates.filter((update) => update.owner === 'routing');

/** The part of a query that says which routes are wanted. */
export const moment = () => (state.past ? [['update', state.past.update]] : [['routes', state.routes]]);

async function load() {
  Object.assign(state, await get(''));
  state.network ??= state.networks.includes('default') ? 'default' : state.networks[0];
  if (!state.network) return;
  const sinceMs = state.updates.at(-1)?.endedMs ?? 0;
  const [status, { updates }] = await Promise.all([
    get(networkPath()),
    get(networkPath('/updates'), [['sinceMs', sinceMs]]),
  ]);
  if (status.mode !== state.status?.mode) {
    state.routes = status.mode === 'shadow' ? 'planned' : 'installed';
  }
  state.status = status;
  state.updates = [...state.updates.filter((update) => update.endedMs < sinceMs), ...updates].slice(-MOST_UPDATES);
  state.map = await get(networkPath('/map'), moment());
}

let draw;
let timer;
let busy = false;
let again = false;

/** Loads and draws, now and then every second. Calls that come meanwhile make one more round. */
export async function refresh() {
  again = true;
  if (busy) return;
  busy = true;
  clearTimeout(timer);
  while (again) {
    again = false;
    try {
      await load();
      await draw.view();
      state.error = null;
    } catch (error) {
      state.error = error;
    }
    draw.frame();
  }
  busy = false;
  timer = setTimeout(() => document.hidden || refresh(), POLL_MS);
}

export function change(changes) {
  Object.assign(state, changes);
  refresh();
}

export function start(drawing) {
  draw = drawing;
  document.addEventListener('visibilitychange', refresh);
  refresh();
}
