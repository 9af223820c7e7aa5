// Where one packet goes through the tables. It is followed again at each refresh.

import { get } from '../api.js';
import { byId, h, show, table, tag } from '../dom.js';
import { figure, percent, rate } from '../format.js';
import { networkPath, refresh, state } from '../state.js';

const BAD_REQUEST = 400;
const FIELDS = ['at', 'to', 'packet'];
const TAGS = { delivered: 'completed', middlebox: 'open', denied: 'warning' };

/** Null before the first question, and undefined after a bad one, which is not asked again. */
let query = null;

function submit() {
  query = FIELDS.map((field) => [field, byId(`trace-${field}`).value]).filter(([, value]) => value !== '');
  refresh();
}

const COLUMNS = [
  ['Switch', (entry) => entry.switchId],
  ['Table', (entry) => `${entry.table} ${entry.tableName}`],
  ['Owner', (entry) => (entry.flow === undefined ? entry.owner : `${entry.owner}, flow ${entry.flow}`)],
  ['Priority', (entry) => entry.priority, 'number'],
  ['Match', (entry) => entry.match],
  ['Actions', (entry) => [
    entry.actions,
    entry.meterMbps !== undefined && h('div', { class: 'quiet' }, `The meter passes ${rate(entry.meterMbps)}.`),
    entry.bucket !== undefined && h('div', { class: 'quiet' }, `${percent(entry.bucketShare, 1)} of the group: ${entry.bucket}`),
  ]],
];

const branch = ({ share, path, outcome, reason, hops }) => [
  h('h3', {}, `${percent(share, 1)}: ${path.join(' → ')} `, tag(TAGS[outcome] ?? 'failed', outcome), h('small', {}, reason)),
  table(COLUMNS, hops.flatMap(({ switchId, entries }) => entries.map((entry) => ({ switchId, ...entry }))), 'It meets no rule.'),
];

function result(trace) {
  const unshown = trace.totalBranches - trace.branches.length;
  return [
    h('p', { class: 'quiet' }, `${trace.packet}, entering at ${trace.at}, through the tables as they are now.`),
    trace.notes.map((note) => h('p', {}, tag('warning', 'note'), ` ${note}.`)),
    trace.branches.map(branch),
    unshown > 0 && h('p', { class: 'quiet' }, `There are ${figure(unshown)} more branches.`),
  ];
}

function refusal(error, asked) {
  if (error.status !== BAD_REQUEST) throw error;
  if (query === asked) query = undefined;
  return h('p', { class: 'bad' }, `${error.message}.`);
}

export async function draw() {
  show(byId('switch-names'), state.map.switches.map((site) => h('option', { key: site.id, value: site.id })));
  if (query === null) {
    show(byId('trace-result'), h('p', { class: 'empty' }, 'Name two switches or describe a packet, to see where it goes.'));
  } else if (query) {
    const asked = query;
    show(byId('trace-result'), await get(networkPath('/trace'), asked).then(result, (error) => refusal(error, asked)));
  }
}

byId('trace-form').onsubmit = (event) => {
  event.preventDefault();
  submit();
};
