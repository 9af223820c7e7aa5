// Flows with their demand, allocation and paths. The server filters and pages them.

import { get } from '../api.js';
import { button, byId, h, meter, show, table, tag } from '../dom.js';
import { figure, percent, rate } from '../format.js';
import { moment, networkPath, refresh, state } from '../state.js';

const PAGE = 100;

let via = [];
let offset = 0;

export function showFlowsVia(ends) {
  via = ends;
  location.hash = 'flows';
  turnTo(0);
}

function turnTo(newOffset) {
  offset = newOffset;
  refresh();
}

function served(flow) {
  const share = flow.demandMbps > 0 ? flow.allocatedMbps / flow.demandMbps : 1;
  return [meter(share, share > 0.995 ? '#2a8f87' : '#e8710a'), h('span', { class: 'share' }, percent(share))];
}

function paths(flow) {
  if (flow.paths.length === 0) return flow.demandMbps > 0 && tag('down', state.status.mode === 'shadow' && !state.status.routingInstalled && state.routes === 'installed' ? 'not installed' : 'no path: dropped at the ingress');
  return flow.paths.map((path) =>
    h('div', { class: 'path' },
      h('span', { class: 'quiet' }, rate(path.rateMbps)),
      h('span', {}, path.nodes.join(' → '), ' ', flow.forwarding === 'fallback' && tag('warning', 'on the fallback, unmetered'), !path.alive && tag('down', 'cut'))));
}

const COLUMNS = [
  ['Flow', (flow) => flow.id],
  ['Demand', (flow) => rate(flow.demandMbps), 'number'],
  ['Allocated', (flow) => rate(flow.allocatedMbps), 'number'],
  ['Served', served, 'number'],
  ['Paths', paths],
];

export async function draw() {
  const { total, flows } = await get(networkPath('/flows'), [
    ...moment(),
    ...via.map((end) => ['via', end]),
    ['q', byId('flow-filter').value],
    ['offset', offset],
    ['limit', PAGE],
  ]);
  show(byId('flow-pages'),
    via.length > 0 && button(`Crossing ${via.join(' – ')} ✕`, () => showFlowsVia([])),
    h('span', { class: 'quiet', key: 'count' }, flows.length > 0 && `${figure(offset + 1)}–${figure(offset + flows.length)} of ${figure(total)}`),
    button('Previous', () => turnTo(offset - PAGE), { disabled: offset === 0 }),
    button('Next', () => turnTo(offset + PAGE), { disabled: offset + PAGE >= total }));
  show(byId('flow-table'), table(COLUMNS, flows, 'No flow matches.', (flow) => ({ key: flow.id })));
}

byId('flow-filter').oninput = () => turnTo(0);
