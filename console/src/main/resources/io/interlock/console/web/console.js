// The frame around the views: header, banners, figures and the history slider.

import { approve, askForToken, chooseMode, command } from './controls.js';
import { button, byId, h, show } from './dom.js';
import { clock, count, duration, figure, FULL, percent, rate } from './format.js';
import { twoWayLinks } from './graph.js';
import { change, refresh, routingUpdates, start, state } from './state.js';
import * as flows from './views/flows.js';
import * as log from './views/log.js';
import * as map from './views/map.js';
import * as switches from './views/switches.js';
import * as trace from './views/trace.js';
import * as updates from './views/updates.js';

const VIEWS = { map, flows, trace, updates, switches, log };
const UNAUTHORIZED = 401;
const MOST_NAMED = 3;

/** `#updates/12` is the view `updates` with the argument `12`. */
function place() {
  const [name, argument] = location.hash.slice(1).split('/');
  return Object.hasOwn(VIEWS, name) ? { name, argument } : { name: 'map' };
}

async function drawView() {
  const { name, argument } = place();
  Object.keys(VIEWS).forEach((view) => (byId(view).hidden = view !== name || !state.map));
  if (state.map) {
    await VIEWS[name].draw(argument);
  }
}

function drawFrame() {
  const { status } = state;
  for (const link of document.querySelectorAll('nav a')) {
    link.setAttribute('aria-current', link.hash === `#${place().name}` ? 'page' : 'false');
  }
  for (const select of document.querySelectorAll('select.routes')) {
    select.value = state.past ? 'installed' : state.routes;
    select.disabled = Boolean(state.past);
  }
  show(byId('network'), state.networks.map((name) => h('option', { key: name }, name)));
  byId('network').value = state.network;
  byId('network').hidden = state.networks.length === 0;
  byId('steering').hidden = !status;
  show(byId('banners'), banners());
  if (status && state.map) {
    show(byId('mode'), `Mode: ${status.mode}`);
    show(byId('pause'), status.paused ? 'Resume' : 'Pause');
    show(byId('figures'), figures());
    drawHistory();
  }
}

function banners() {
  const { status, error, past } = state;
  const banner = (key, kind, ...content) => h('div', { key, class: `banner ${kind}` }, content);
  // One banner for each kind of news, so that the views keep their room.
  const few = (key, kind, texts) =>
    texts.length > 0 && banner(key, kind,
      texts.length === 1 ? texts[0] : h('details', {}, h('summary', {}, `${texts[0]} And ${texts.length - 1} more.`), texts.slice(1).map((text) => h('p', {}, text))));
  const waiting = (status?.open ?? []).filter((open) => open.needsApproval);
  const blocked = (status?.open ?? []).filter((open) => !open.needsApproval && (status.paused || open.waitsFor === 'routing to make room'));
  return [
    error?.status === UNAUTHORIZED
      ? banner('token', 'error', 'This console needs its token.', button('Enter token', askForToken))
      : error && banner('error', 'error', `${error.message}. What is shown may be out of date.`),
    !error && !status && banner('empty', 'info', 'No network has a topology yet.'),
    status?.paused && banner('paused', '', 'Paused. No operation is sent, not even to repair a failure.'),
    status?.mode === 'shadow' && banner('shadow', '', 'Shadow mode. Updates are planned, and nothing is sent.'),
    waiting.map((open) =>
      banner(`approve ${open.update}`, '',
        `Update ${open.update} of ${open.owner} (${open.cause}) waits for approval, with ${count(open.steps, 'step')}.`,
        h('a', { href: `#updates/${open.update}` }, 'Inspect'),
        open.owner === 'routing' && h('a', { href: '#map', onclick: () => change({ routes: 'planned', past: null }) }, 'Planned load'),
        button('Approve', () => approve(open.update), { class: 'primary' }))),
    status && [
      status.progress.map((plan) =>
        banner(`progress ${plan.owner}`, 'info',
          h('progress', { value: plan.operationsDone, max: plan.operations, 'aria-label': `Operations of ${plan.owner}` }),
          `${plan.update ? `Update ${plan.update}` : 'A repair'} of ${plan.owner}: ${figure(plan.operationsDone)} of ${count(plan.operations, 'operation')} done, about ${Math.ceil(plan.remainingMs / 1000)} s left.`)),
      few('blocked', '', blocked.map((open) => `Update ${open.update} of ${open.owner} (${open.cause}) waits for ${open.waitsFor}.`)),
      few('held', '', status.held.map((held) => `Held back: ${held.owner} (${held.cause}), with ${count(held.operations, 'operation')}, waits for ${held.waitsFor}.`)),
      losses(status).map((text, index) => banner(`lost ${index}`, 'error', text)),
      few('warning', '', status.warnings.map((warning) => `Measured: ${warning.text}.`)),
      few('drain', '', status.drains.filter((drain) => !drain.empty).map((drain) =>
        `${drain.switchId}${drain.to === undefined ? '' : ` – ${drain.to}`} is drained, and still has ${drain.remaining.map((one) => one.text).join('; ')}.`)),
    ],
    past && banner('past', 'info', `History. The map and the flows are as update ${past.update} left them (${past.cause}).`),
  ];
}

/** In shadow mode others forward the flows, unless routing was installed before it began. */
function losses({ traffic, mode, routingInstalled }) {
  const dropped = traffic.droppedFlows;
  const names = dropped.names.slice(0, MOST_NAMED).join(', ') + (dropped.count > MOST_NAMED ? ', …' : '');
  return [
    traffic.deadPathMbps > 0 && `${rate(traffic.deadPathMbps)} is sent into paths that are dead.`,
    traffic.deadReservedMbps > 0 && `${rate(traffic.deadReservedMbps)} is reserved on links that are dead.`,
    traffic.atAbsentSwitchesMbps > 0 && `${rate(traffic.atAbsentSwitchesMbps)} meets switches that are absent, and may not arrive.`,
    dropped.count > 0 && (mode !== 'shadow' || routingInstalled) && `Dropped at the ingress, for want of a path: ${count(dropped.count, 'flow')} (${names}).`,
  ].filter(Boolean);
}

function figures() {
  const { status } = state;
  const { traffic, switches: sites } = state.map;
  const last = state.past ?? status.last;
  const down = twoWayLinks(state.map).filter((link) => !link.up).length;
  const planned = !state.past && state.routes === 'planned' ? ', as planned' : '';
  const shortfalls = [
    `${figure(traffic.limitedFlows)} limited`,
    traffic.droppedFlows.count > 0 && `${figure(traffic.droppedFlows.count)} dropped`,
    traffic.fallbackFlows.count > 0 && `${figure(traffic.fallbackFlows.count)} on the fallback`,
  ].filter(Boolean);
  const checks = [
    !status.checked && status.notCheckedBecause,
    !status.checked && status.violations > 0 && `${figure(status.violations)} found before`,
    status.outsideHarm > 0 && `${figure(status.outsideHarm)} from outside`,
  ].filter(Boolean);
  const item = (name, value, note, bad) =>
    h('div', {}, h('dt', {}, name), h('dd', { class: bad && 'bad' }, value, ' ', note && h('small', {}, note)));
  return [
    item(`Fullest link${planned}`, percent(traffic.maxUtilization, 1), down > 0 && `${count(down, 'link')} down`, traffic.maxUtilization > FULL),
    item('Demand', rate(traffic.demandMbps), count(traffic.flows, 'flow')),
    item(`Unmet demand${planned}`, rate(traffic.unmetMbps), shortfalls.join(', '), traffic.unmetMbps > 0 || traffic.atAbsentSwitchesMbps > 0),
    last
      ? item(`Update ${last.update}`, duration(last.endedMs - last.startedMs),
          last.outcome === 'completed' ? count(last.operations, 'operation') : last.outcome, last.outcome === 'failed')
      : item('Updates', 'none yet'),
    item('Violations', status.checked ? figure(status.violations) : 'not checked', checks.join('; '), status.violations > 0),
    item('Switches absent', figure(status.switchesAbsent), `of ${sites.length}`, status.switchesAbsent > 0),
  ];
}

/** The slider's last stop is the present. */
function drawHistory() {
  const stops = routingUpdates();
  const slider = byId('history');
  const words = state.past ? `update ${state.past.update}, ${clock(state.past.endedMs)}` : 'now';
  slider.max = stops.length;
  slider.value = state.past ? stops.findIndex((stop) => stop.update === state.past.update) : stops.length;
  slider.setAttribute('aria-valuetext', words);
  show(byId('moment'), words);
  byId('live').disabled = !state.past;
}

Chart.defaults.animation = false;
Chart.defaults.maintainAspectRatio = false;
Chart.defaults.font.family = getComputedStyle(document.body).fontFamily;
Chart.defaults.color = '#5b6875';
Chart.defaults.borderColor = '#e9edf1';

byId('network').onchange = (event) => (location.search = new URLSearchParams({ network: event.target.value }));
byId('mode').onclick = chooseMode;
byId('pause').onclick = () => command(state.status.paused ? 'resume' : 'pause');
byId('history').oninput = (event) => change({ past: routingUpdates()[event.target.value] ?? null });
byId('live').onclick = () => change({ past: null });
for (const select of document.querySelectorAll('select.routes')) {
  select.onchange = () => change({ routes: select.value });
}
window.onhashchange = refresh;
start({ view: drawView, frame: drawFrame });
