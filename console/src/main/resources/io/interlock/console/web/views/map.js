// The map, the list of links that stands in for it by keyboard, and load over time.

import { command, drainButton, drainOf } from '../controls.js';
import { button, byId, h, meter, show, table, tag } from '../dom.js';
import { clock, contains, loadColour, LOADS, percent, rate } from '../format.js';
import { DOWN_COLOUR, DRAINED_COLOUR, isOccupied, isSelected, NetworkGraph, OCCUPIED_COLOUR, STREAM_COLOUR, twoWayLinks, UNMEASURED_COLOUR } from '../graph.js';
import { change, refresh, routingUpdates, state } from '../state.js';
import { showFlowsVia } from './flows.js';

const MOST_LINKS_LISTED = 100;
const ZOOM_STEP = 1.8;
const MOST_STREAMS_LISTED = 12;

let graph;
let chart;

const isMeasured = (link) => link.measured !== undefined;

export function draw() {
  graph ??= new NetworkGraph(byId('graph'), (selection) => change({ selection }));
  const links = twoWayLinks(state.map);
  // Once chosen, the choice stays, so that readings which go stale show as missing.
  graph.byMeasured = !state.past && byId('colour-by').value === 'measured';
  byId('colour-by').hidden = !graph.byMeasured && !links.some(isMeasured);
  graph.draw(state.map, state.selection);
  show(byId('left-out'),
    `Planned load is routes, flows on the fallback and reservations. Not counted: ${state.map.traffic.leftOut}.`,
    links.some(isMeasured) && ' Measured load is in brackets.');
  show(byId('selection'), selection(links));
  show(byId('links'), list(links));
  show(byId('legend'), legend());
  drawLoad();
}

function selection(links) {
  const ends = state.selection;
  const link = links.find((each) => isSelected(each.ends, ends));
  const site = state.map.switches.find((each) => isSelected([each.id], ends));
  if (!link && !site && state.map.streams.length) {
    return streams();
  }
  if (!link && !site) {
    return [h('h2', {}, 'Links'), h('p', { class: 'quiet' }, 'Choose a link or a switch to see and steer it.')];
  }
  const { up } = link ?? site;
  const fault = () => command(up ? 'fail' : 'mend', { switch: ends[0], to: ends[1] });
  const drain = !state.past && drainOf(ends);
  return [
    h('h2', {}, ends.join(' – '), ' ', !up && tag('down'), up && site?.absent && tag('absent'), drain && tag('drained')),
    link && loads(link),
    drain && h('div', { key: 'remaining' },
      drain.empty ? h('p', {}, 'It is empty.') : drain.remaining.map((one) => h('p', { class: 'bad' }, `Still has ${one.text}.`))),
    h('div', { class: 'bar', key: 'actions' },
      button('Flows', () => showFlowsVia(ends)),
      !state.past && drainButton(ends),
      !state.past && link && state.emulated && button(up ? 'Fail link' : 'Mend link', fault, { key: 'fault', class: up && 'danger' })),
  ];
}

/** A column for each direction, and a row for each part of the load. */
function loads(link) {
  const rows = [
    ['Load', 'loadMbps'],
    ['· routes', 'routedMbps'],
    ['· fallback', 'fallbackMbps'],
    ['· reserved', 'reservedMbps'],
    (isMeasured(link) || !state.emulated) && ['Measured', 'measuredMbps'],
    ['Capacity', 'capacityMbps'],
  ].filter(Boolean);
  const column = (direction) => [direction.to, ([, field]) => (direction[field] === undefined ? 'no reading' : rate(direction[field])), 'number'];
  return table([['Toward', ([name]) => name], ...link.directions.map(column)], rows);
}

function streams() {
  const columns = [
    ['Source ◆', (stream) => stream.source],
    ['Subscribed ●', (stream) => stream.subscribed.join(', ')],
    ['Predicted ○', (stream) => stream.predicted.join(', ')],
  ];
  const all = state.map.streams;
  return [
    h('h2', {}, 'Streams'),
    table(columns, all.slice(0, MOST_STREAMS_LISTED)),
    all.length > MOST_STREAMS_LISTED && h('p', { class: 'quiet' }, `The first ${MOST_STREAMS_LISTED} of ${all.length}.`),
  ];
}

function list(links) {
  const wanted = byId('link-filter').value;
  const urgency = (link) => (link.up && !link.drained ? (graph.byMeasured ? link.measured ?? -1 : link.utilization) : Number.MAX_VALUE);
  const found = links
    .filter((link) => contains(link.ends.join(' – '), wanted))
    .filter((link) => state.selection.length !== 1 || link.ends.includes(state.selection[0]))
    .sort((one, other) => urgency(other) - urgency(one));
  const load = (link) => {
    if (!link.up) return tag('down');
    if (isOccupied(state.map, link.ends)) return tag('warning', 'drained, not empty');
    if (link.drained && link.utilization === 0) return tag('drained');
    return [meter(link.utilization, loadColour(link.utilization)), h('span', { class: 'share' }, percent(link.utilization))];
  };
  const columns = [
    ['Link', (link) => button(link.ends.join(' – '), () => change({ selection: link.ends }), { class: 'plain' })],
    ['Load', load, 'number'],
    links.some(isMeasured) && ['Measured', (link) => (isMeasured(link) ? percent(link.measured) : '–'), 'number'],
  ].filter(Boolean);
  const row = (link) => ({ key: link.key, class: isSelected(link.ends, state.selection) && 'chosen' });
  return [
    table(columns, found.slice(0, MOST_LINKS_LISTED), 'No link matches.', row),
    found.length > MOST_LINKS_LISTED && h('p', { class: 'quiet' }, `The fullest ${MOST_LINKS_LISTED} of ${found.length}.`),
  ];
}

function drawLoad() {
  const updates = routingUpdates();
  chart ??= new Chart(byId('load'), {
    type: 'line',
    data: {
      datasets: [
        { label: 'Fullest link before each update', borderColor: '#9aa8b5', backgroundColor: '#9aa8b5', borderDash: [4, 3], borderWidth: 1.5, pointRadius: 0 },
        { label: 'after it', borderColor: '#0f766e', backgroundColor: '#0f766e', borderWidth: 2 },
      ],
    },
    options: {
      interaction: { mode: 'index', intersect: false },
      onClick: (event, [point]) => point && change({ past: routingUpdates()[point.index] }),
      scales: {
        x: { type: 'linear', bounds: 'data', grid: { display: false }, ticks: { callback: clock, maxTicksLimit: 8, autoSkipPadding: 24, precision: -3, maxRotation: 0, includeBounds: false } },
        y: { min: 0, suggestedMax: 1, ticks: { callback: (value) => percent(value), maxTicksLimit: 4 } },
      },
      plugins: {
        legend: {
          align: 'end',
          labels: { boxWidth: 16, boxHeight: 1, padding: 6 },
        },
        tooltip: {
          callbacks: {
            title: ([point]) => `Update ${point.raw.update.update}: ${point.raw.update.cause}`,
            label: (point) => `${point.dataset.label}: ${percent(point.raw.y, 1)}`,
          },
        },
      },
    },
  });
  const [before, after] = chart.data.datasets;
  before.data = updates.map((update) => ({ x: update.endedMs, y: update.utilizationBefore, update }));
  after.data = updates.map((update) => ({ x: update.endedMs, y: update.utilizationAfter, update }));
  after.pointRadius = updates.map((update) => (update.update === state.past?.update ? 6 : Number(updates.length < 60) * 2));
  chart.options.scales.x.display = updates.length > 1;
  chart.update();
}

const swatch = (label, colour, stroke) => h('li', {}, h('i', { style: { '--colour': colour, '--stroke': stroke } }), label);

const legend = () => [
  LOADS.map((band) => swatch(band.label, band.colour, 'solid')),
  swatch('drained', DRAINED_COLOUR, 'dotted'),
  state.map?.drains.some((drain) => !drain.empty) && swatch('drained, not empty', OCCUPIED_COLOUR, 'double'),
  graph?.byMeasured && swatch('no reading', UNMEASURED_COLOUR, 'solid'),
  swatch('down', DOWN_COLOUR, 'dashed'),
  state.map?.streams.length > 0 && swatch('carries a stream', STREAM_COLOUR, 'double'),
];

show(byId('legend'), legend());
byId('colour-by').onchange = refresh;
byId('link-filter').oninput = refresh;
byId('zoom-in').onclick = () => graph.zoomBy(ZOOM_STEP);
byId('zoom-out').onclick = () => graph.zoomBy(1 / ZOOM_STEP);
byId('fit').onclick = () => graph.fit();
byId('spread').onclick = () => {
  graph.spread = !graph.spread;
  byId('spread').setAttribute('aria-pressed', graph.spread);
  refresh();
};
byId('map').addEventListener('keydown', (event) => event.key === 'Escape' && change({ selection: [] }));
