// The list of updates, and one of them step by step.

import { get } from '../api.js';
import { button, byId, h, show, table, tag } from '../dom.js';
import { clock, count, duration, figure, percent } from '../format.js';
import { networkPath, refresh, state } from '../state.js';
import { drawDependencies } from './dependencies.js';
import { drawTimeline, takesTime } from './timeline.js';

const MOST_LISTED = 100;
const MOST_NAMED = 6;
const STEPS_A_PAGE = 100;
const UNFINISHED_FIRST = ['refused', 'running', 'waiting', 'unsent', 'done'];

let detail;
let loadedFor;
let chosenStep;
let stepsShown = STEPS_A_PAGE;

export async function draw(argument) {
  const ended = state.updates.toReversed();
  const open = state.status.open.filter((one) => !ended.some((other) => other.update === one.update));
  const newest = open[0] ?? ended.find((update) => update.operations > 0) ?? ended[0];
  const number = argument ? Number(argument) : (state.past ?? newest)?.update;
  const from = Math.max(0, ended.findIndex((update) => update.update === number) - MOST_LISTED / 2);
  show(byId('update-list'), [...open, ...ended.slice(from, from + MOST_LISTED)].map((update) => entry(update, number)));
  byId('update-detail').hidden = !number;
  if (!number) return;

  // Reading an update from the topics is work for the brokers, so it is done only on a change.
  const progress = open.find((one) => one.update === number);
  const version = JSON.stringify([number, progress]);
  if (version !== loadedFor) {
    const before = detail?.update;
    detail = await get(networkPath(`/updates/${number}`));
    loadedFor = version;
    if (before !== number) {
      [chosenStep, stepsShown] = [undefined, STEPS_A_PAGE];
      byId('update-list').querySelector('[aria-current=true]')?.scrollIntoView({ block: 'nearest' });
    }
    byId('timeline-part').hidden = !detail.steps.some((step) => step.sentMs !== undefined);
    drawTimeline(detail, choose);
  }
  const steps = detail.steps.toSorted((one, other) =>
    UNFINISHED_FIRST.indexOf(one.status) - UNFINISHED_FIRST.indexOf(other.status) || one.sentMs - other.sentMs || 0);
  const focus = chosenStep ?? defaultFocusStep(steps);
  show(byId('update-head'), head(progress));
  show(byId('critical'), criticalPath());
  byId('dependency-part').hidden = !steps.some((step) => step.after.length > 0);
  drawDependencies(detail, focus, choose);
  show(byId('steps'), stepTable(steps, focus));
}

/** Keeps the view on this update, which a newer one would otherwise replace. */
function choose(number) {
  chosenStep = number;
  location.hash = `updates/${detail.update}`;
  byId('dependency-part').scrollIntoView({ block: 'nearest' });
  refresh();
}

/** The step to show first: ideally one that moves a flow, depends on others, and is critical. */
function defaultFocusStep(steps) {
  const critical = new Set(detail.criticalPath);
  const worth = (step) => 4 * (step.action === 'set-weights') + 2 * (step.after.length > 0) + critical.has(step.number);
  return steps.toSorted((one, other) => worth(other) - worth(one))[0]?.number;
}

const causeOf = ({ owner, cause }) => (owner === 'routing' ? cause : `${owner}: ${cause}`);

function entry(update, current) {
  const facts = update.outcome
    ? `${count(update.operations, 'operation')}, ${duration(update.endedMs - update.startedMs)}`
    : `${update.done} of ${count(update.steps, 'step')}`;
  return h('a', { key: update.update, href: `#updates/${update.update}`, 'aria-current': `${update.update === current}` },
    tag(update.outcome ?? 'open'),
    h('b', {}, `${update.update} `),
    causeOf(update),
    h('small', {}, `${clock(update.startedMs)} · ${facts}`));
}

function head(progress) {
  const { summary } = detail;
  const facts = summary && [
    `${count(summary.operations, 'operation')} in ${duration(summary.endedMs - summary.startedMs)}`,
    summary.owner === 'routing' && `${count(summary.flowsMoved, 'flow')} to move`,
    summary.owner === 'routing' && `fullest link ${percent(summary.utilizationBefore)} → ${percent(summary.utilizationAfter)}`,
    summary.rateLimitedFlows > 0 && `${count(summary.rateLimitedFlows, 'flow')} slowed on the way`,
    summary.reason,
  ];
  return [
    h('h2', {}, `Update ${detail.update}: ${causeOf(summary ?? progress ?? { owner: detail.owner, cause: 'open' })} `, tag(summary?.outcome ?? 'open')),
    facts && h('p', { class: 'quiet' }, facts.filter(Boolean).join(' · ')),
    progress && h('p', {}, `${progress.done} of ${count(progress.steps, 'step')} are done. It is waiting for `, h('b', {}, progress.waitsFor), '.'),
  ];
}

/** Consecutive steps on one switch are shown as one item, with the time that they added. */
function criticalPath() {
  const byNumber = new Map(detail.steps.map((step) => [step.number, step]));
  const path = detail.criticalPath.map((number) => byNumber.get(number)).filter((step) => step && takesTime(step));
  if (!path.some((step) => step.sentMs !== undefined)) return [];
  let reachedMs = path[0].sentMs ?? path[0].startMs;
  const stretches = [{ name: 'before the first step', tookMs: reachedMs, steps: [] }];
  for (const step of path) {
    const name = step.switchId ?? step.action;
    if (stretches.at(-1).name !== name) stretches.push({ name, tookMs: 0, steps: [] });
    stretches.at(-1).tookMs += step.endMs - reachedMs;
    stretches.at(-1).steps.push(step);
    reachedMs = step.endMs;
  }
  const item = ({ name, tookMs, steps }) => {
    const work = steps[0]?.switchId === undefined ? '' : `, ${count(steps.length, 'operation')}`;
    return h('li', {}, h('button', { onclick: () => choose((steps.at(-1) ?? path[0]).number) }, h('b', {}, duration(tookMs)), ` ${name}${work}`));
  };
  return [h('h3', {}, 'Critical path', h('small', {}, 'what the end had to wait for')), h('ol', {}, stretches.map(item))];
}

function stepTable(steps, focus) {
  const time = (field) => (step) => step[field] !== undefined && duration(step[field]);
  const unfinished = new Set(steps.filter((step) => step.status !== 'done').map((step) => step.number));
  const some = (numbers) => numbers.slice(0, MOST_NAMED).join(', ') + (numbers.length > MOST_NAMED ? ', …' : '');
  const waits = (step) => {
    const earlier = step.after.filter((number) => unfinished.has(number));
    if (detail.summary) return step.refusal ?? some(step.after);
    return earlier.length > 0 ? `step ${some(earlier)}` : step.refusal ?? step.waitsFor;
  };
  const columns = [
    ['Step', (step) => step.number, 'number'],
    ['Action', (step) => button(`${step.action} ${step.subject}`, () => choose(step.number), { class: 'plain' })],
    ['Switch', (step) => step.switchId],
    ['Status', (step) => tag(step.status)],
    ['Sent', time('sentMs'), 'number'],
    ['Ended', time('endMs'), 'number'],
    [detail.summary ? 'After steps' : 'Waits for', waits],
  ];
  const shown = steps.slice(0, stepsShown);
  const more = () => {
    stepsShown += STEPS_A_PAGE;
    refresh();
  };
  const nothing = detail.summary?.operations > 0 ? 'The topics no longer hold its steps.' : 'It has no steps.';
  return [
    h('h3', {}, 'Steps', h('small', {}, `${figure(shown.length)} of ${figure(detail.totalSteps)}`)),
    table(columns, shown, nothing, (step) => ({ key: step.number, class: step.number === focus && 'chosen' })),
    steps.length > shown.length && h('p', {}, button('Show more', more)),
  ];
}
