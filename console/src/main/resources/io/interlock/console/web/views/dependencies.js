// The part of an update's dependency graph around one step, laid out in columns by depth.

import { byId, show } from '../dom.js';
import { kindOf } from './timeline.js';

const MOST_STEPS = 20;
const COLUMN_PX = 230;
const ROW_PX = 48;
const MOST_LABEL = 27;

const STYLE = [
  {
    selector: 'node',
    style: {
      shape: 'round-rectangle', width: 190, height: 38, label: 'data(label)', color: '#17212b',
      'font-size': 11, 'font-family': getComputedStyle(document.body).fontFamily, 'text-valign': 'center', 'text-wrap': 'wrap',
      'background-color': 'data(colour)', 'border-width': 1, 'border-color': 'data(colour)',
    },
  },
  { selector: '.unfinished', style: { 'background-color': '#fff', 'border-style': 'dashed', 'border-width': 1.5 } },
  { selector: '.critical', style: { 'border-color': '#17212b', 'border-width': 2 } },
  { selector: '.chosen', style: { 'underlay-color': '#2563eb', 'underlay-opacity': 0.25, 'underlay-padding': 5 } },
  {
    selector: 'edge',
    style: {
      width: 1.5, 'line-color': '#8494a3', 'target-arrow-color': '#8494a3', 'target-arrow-shape': 'triangle',
      'curve-style': 'straight', 'source-endpoint': '50% 0', 'target-endpoint': '-50% 0',
    },
  },
];

let cy;
let drawn = {};

/** The nearest steps that lead to the focus or follow from it, in the order of their numbers. */
function around(focus, byNumber) {
  const followers = new Map([...byNumber.keys()].map((number) => [number, []]));
  byNumber.forEach((step) => step.after.forEach((earlier) => followers.get(earlier)?.push(step.number)));
  const found = new Set([focus]);
  const open = [[focus, (number) => byNumber.get(number).after], [focus, (number) => followers.get(number)]];
  for (const [number, onward] of open) {
    for (const next of onward(number)) {
      if (found.size < MOST_STEPS && byNumber.has(next) && !found.has(next)) {
        found.add(next);
        open.push([next, onward]);
      }
    }
  }
  return [...found].sort((one, other) => one - other).map((number) => byNumber.get(number));
}

const clipped = (text) => (text.length > MOST_LABEL ? `${text.slice(0, MOST_LABEL - 1)}…` : text);

export function drawDependencies(detail, focus, onChoose) {
  const byNumber = new Map(detail.steps.map((step) => [step.number, step]));
  if (!byNumber.has(focus) || (drawn.detail === detail && drawn.focus === focus)) return;
  drawn = { detail, focus };
  const steps = around(focus, byNumber);
  const depths = new Map();
  const columns = [];
  for (const step of steps) {
    const depth = Math.max(-1, ...step.after.map((earlier) => depths.get(earlier) ?? -1)) + 1;
    depths.set(step.number, depth);
    (columns[depth] ??= []).push(step);
  }
  const nodes = columns.flatMap((column, depth) =>
    column.map((step, row) => ({
      data: {
        id: `s${step.number}`,
        number: step.number,
        colour: kindOf(step).colour,
        label: [step.action + (step.switchId ? ` on ${step.switchId}` : ''), step.subject].filter(Boolean).map(clipped).join('\n'),
      },
      position: { x: depth * COLUMN_PX, y: (row - (column.length - 1) / 2) * ROW_PX },
      classes: [
        step.status !== 'done' && 'unfinished',
        detail.criticalPath.includes(step.number) && 'critical',
        step.number === focus && 'chosen',
      ].filter(Boolean),
    })));
  const edges = steps.flatMap((step) =>
    step.after.filter((earlier) => depths.has(earlier)).map((earlier) => ({ data: { source: `s${earlier}`, target: `s${step.number}` } })));
  const container = byId('dependencies');
  container.style.height = `${Math.min(480, Math.max(...columns.map((column) => column.length)) * ROW_PX + 40)}px`;
  show(byId('dependency-note'), `around step ${focus}; choose any step to move there`);
  cy?.destroy();
  cy = cytoscape({
    container, style: STYLE, elements: [...nodes, ...edges], layout: { name: 'preset', padding: 14 },
    maxZoom: 1.1, userZoomingEnabled: false, autoungrabify: true, autounselectify: true,
  });
  cy.on('tap', 'node', ({ target }) => onChoose(target.data('number')));
  cy.on('resize', () => cy.fit(14));
}
