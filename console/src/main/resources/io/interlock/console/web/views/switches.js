// Switches with their speed and the use of their tables.

import { get } from '../api.js';
import { drainButton, drainOf, slow } from '../controls.js';
import { button, byId, meter, show, table, tag } from '../dom.js';
import { contains, figure, loadColour } from '../format.js';
import { networkPath, refresh, state } from '../state.js';

const ms = (value) => `${figure(value, 1)} ms`;

function tunnels({ tunnelEntries, tunnelCapacity }) {
  if (tunnelCapacity === undefined) return figure(tunnelEntries);
  const share = tunnelEntries / Math.max(1, tunnelCapacity);
  return [meter(share, loadColour(share)), `${figure(tunnelEntries)} of ${figure(tunnelCapacity)}`];
}

export async function draw() {
  const { switches } = await get(networkPath('/switches'));
  const slowestMs = Math.max(Number.MIN_VALUE, ...switches.map((row) => row.insertMs));
  const columns = [
    ['Switch', (row) => row.id],
    ['State', (row) => [
      tag(row.state), ' ',
      drainOf([row.id]) && tag('drained'), ' ',
      row.slowdown > 1 && tag('slowed', `slowed ${row.slowdown}×`),
    ]],
    ['Insert', (row) => [ms(row.insertMs), ' ', meter(row.insertMs / slowestMs, '#5b8fb0')], 'number'],
    ['Modify', (row) => ms(row.modifyMs), 'number'],
    ['Delete', (row) => ms(row.deleteMs), 'number'],
    ['Round trip', (row) => ms(row.roundTripMs), 'number'],
    ['Tunnel entries', tunnels, 'number'],
    ['All entries', (row) => figure(row.entries), 'number'],
    ['In flight', (row) => figure(row.inFlight), 'number'],
    ['Steer', (row) => [drainButton([row.id]), ' ', state.emulated && button('Slow…', () => slow(row.id, row.slowdown))], 'number'],
  ];
  const found = switches.filter((row) => contains(row.id, byId('switch-filter').value));
  show(byId('switch-table'), table(columns, found, 'No switch matches.', (row) => ({ key: row.id })));
}

byId('switch-filter').oninput = refresh;
