// The operator's commands, and the dialogs that come before some of them.

import { post, setToken } from './api.js';
import { button, byId, h, show, table } from './dom.js';
import { count, figure, percent, rate } from './format.js';
import { findDrain, NetworkGraph } from './graph.js';
import { networkPath, refresh, state } from './state.js';

const TOAST_MS = 5000;
const MODES = {
  automatic: 'Each plan is carried out at once.',
  approval: 'Each update waits until it is approved, even one that repairs a failure.',
  shadow: 'Updates are planned and reported, and nothing is sent.',
};

let toastTimer;

function toast(text, kind = '') {
  byId('toast').className = kind;
  show(byId('toast'), text);
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => show(byId('toast')), TOAST_MS);
}

/** Opens the dialog with a button to dismiss it and, if an action is given, one to confirm. */
function ask(title, content, action) {
  const dialog = byId('dialog');
  const act = () => {
    dialog.close();
    action.run();
  };
  dialog.replaceChildren(
    h('h2', { id: 'dialog-title' }, title),
    h('div', {}, content),
    h('div', { class: 'bar' },
      button('Cancel', () => dialog.close()),
      action && button(action.name, act, { id: 'confirm', class: action.kind ?? 'primary' })));
  dialog.onkeydown = (event) => {
    if (event.key === 'Enter' && event.target.matches('input')) {
      event.preventDefault();
      act();
    }
  };
  dialog.close();
  dialog.showModal();
}

export async function command(action, fields = {}) {
  try {
    toast(`Done: ${(await post(networkPath(`/${action}`), fields)).done}.`);
  } catch (error) {
    toast(error.message, 'error');
  }
  refresh();
}

export const approve = (update) => command('approve', { update });

export function askForToken() {
  const input = h('input', { type: 'password', id: 'token', autocomplete: 'off' });
  const run = () => {
    setToken(input.value);
    refresh();
  };
  ask('Token', h('label', {}, 'The token that this process was started with ', input), { name: 'Use token', run });
}

export function chooseMode() {
  const choices = Object.entries(MODES).map(([mode, meaning]) =>
    h('label', {},
      h('input', { type: 'radio', name: 'mode', value: mode, checked: mode === state.status.mode }),
      h('b', {}, ` ${mode} `),
      h('span', { class: 'quiet' }, meaning)));
  const run = () => command('mode', { mode: document.querySelector('[name=mode]:checked').value });
  ask('Mode', choices, { name: 'Set mode', run });
}

export function slow(id, factor) {
  const input = h('input', { type: 'number', id: 'factor', min: 1, max: 1000, value: factor === 1 ? 10 : 1 });
  const run = () => command('slow', { switch: id, factor: Number(input.value) });
  ask(`Slow ${id}`, h('label', {}, 'Multiply its times by ', input, ' (1 is its stated speed)'), { name: 'Set speed', run });
}

/** The drain of a switch or link, with what is still on it; undefined if it is not drained. */
export const drainOf = (ends) => findDrain(state.status.drains, ends);

/** The button that drains a switch or link, or undrains it, after a preview. */
export function drainButton(ends) {
  const name = drainOf(ends) ? 'Undrain' : 'Drain';
  return button(`${name}…`, () => previewDrain(name, ends), { key: 'drain' });
}

async function previewDrain(name, ends) {
  const action = name.toLowerCase();
  const title = `${name} ${ends.length === 1 ? 'switch' : 'link'} ${ends.join(' – ')}`;
  const fields = { switch: ends[0], to: ends[1] };
  const waiting = h('p', {}, 'Working out what it would do…');
  ask(title, waiting);
  const preview = await post(networkPath(`/${action}/preview`), fields).catch((error) => ({ error }));
  if (!waiting.isConnected || !byId('dialog').open) return;
  if (preview.error) {
    ask(title, h('p', { class: 'bad' }, preview.error.message));
    return;
  }
  const rows = [
    ['Fullest link', (totals) => percent(totals.maxUtilization, 1)],
    ['Unmet demand', (totals) => rate(totals.unmetMbps)],
    ['Flows limited', (totals) => figure(totals.limitedFlows)],
  ];
  const columns = [
    ['Preview', ([label]) => label],
    ['Now', ([, value]) => value(preview.before), 'number'],
    ['After', ([, value]) => value(preview.after.traffic), 'number'],
  ];
  ask(title, [
    h('p', {}, `${count(preview.flowsMoved, 'flow')} would move, and ${figure(preview.flowsCutOff)} would be cut off.`),
    preview.refusal && h('p', { class: 'bad' }, `Refused unless forced: ${preview.refusal}.`),
    preview.cannotLeave.map((staying) => h('p', { class: 'bad' }, `Stays on what is drained: ${staying.text}.`)),
    table(columns, rows),
    h('p', { class: 'quiet' }, `Not counted: ${preview.after.traffic.leftOut}.`),
    h('div', { id: 'preview-map', role: 'img', 'aria-label': 'The map as it would be' }),
  ], preview.refusal
    ? { name: 'Drain by force', kind: 'danger', run: () => command(action, { ...fields, force: true }) }
    : { name, run: () => command(action, fields) });
  const graph = new NetworkGraph(byId('preview-map'), () => {});
  graph.draw(preview.after, ends);
  byId('dialog').addEventListener('close', function release() {
    if (!byId('dialog').open) {
      graph.destroy();
      byId('dialog').removeEventListener('close', release);
    }
  });
}
