// One row for each switch, with a bar for each operation.

import { byId } from '../dom.js';
import { duration, figure } from '../format.js';

const PAUSES = '(pauses)';
const ROW_PX = 20;
const FRAME_PX = 64;
/** With more switches than this, those that finished last are shown. */
const MOST_ROWS = 24;

const KINDS = [
  { label: 'add', colour: '#6cc3ba', matches: (step) => step.action.startsWith('add') },
  { label: 'delete', colour: '#9dbbe0', matches: (step) => /^(delete|remove)/.test(step.action) },
  { label: 'pause', colour: '#cdbdf5', matches: (step) => step.switchId === undefined },
  { label: 'change', colour: '#f4c160', matches: () => true },
];

export const kindOf = (step) => KINDS.find((kind) => kind.matches(step));

/** Some steps only join others together. */
export const takesTime = (step) => step.sentMs !== undefined || step.endMs > step.startMs;

let chart;

/** A swatch would otherwise take the outline of its first bar. */
const plainLabels = (owner) =>
  Chart.defaults.plugins.legend.labels.generateLabels(owner).map((label) => ({ ...label, lineWidth: 0 }));

export function drawTimeline(detail, onChoose) {
  const critical = new Set(detail.criticalPath);
  const rowOf = (step) => step.switchId ?? PAUSES;
  const nowMs = Math.max(0, ...detail.steps.map((step) => step.endMs ?? step.sentMs ?? 0));
  const steps = detail.steps
    .filter(takesTime)
    .map((step) => ({ x: [step.startMs ?? step.sentMs, step.endMs ?? nowMs], y: rowOf(step), step }))
    .sort((one, other) => other.x[1] - one.x[1]);
  const allRows = [...new Set(steps.map((bar) => bar.y))];
  const rows = allRows.slice(0, MOST_ROWS).sort(new Intl.Collator('en', { numeric: true }).compare);
  const omissions = [
    allRows.length > MOST_ROWS && `the ${MOST_ROWS} of ${allRows.length} rows that finished last`,
    detail.totalSteps > detail.steps.length && `${figure(detail.steps.length)} of ${figure(detail.totalSteps)} steps`,
  ].filter(Boolean);
  const datasets = KINDS.map((kind) => {
    const data = steps.filter((bar) => kindOf(bar.step) === kind && rows.includes(bar.y));
    return {
      label: kind.label,
      data,
      backgroundColor: kind.colour,
      borderColor: (point) => (critical.has(point.raw?.step.number) ? '#17212b' : '#fff'),
      borderWidth: (point) => (critical.has(point.raw?.step.number) ? 1.5 : { right: 0.5 }),
    };
  });
  const travelling = steps
    .filter((bar) => bar.step.sentMs < bar.x[0] && rows.includes(bar.y))
    .map((bar) => ({ ...bar, x: [bar.step.sentMs, bar.x[0]] }));
  datasets.push({ label: 'queued or on its way', data: travelling, backgroundColor: '#d9e0e7', barThickness: 4, minBarLength: 0 });
  byId('timeline-frame').style.height = `${rows.length * ROW_PX + FRAME_PX}px`;
  chart?.destroy();
  chart = new Chart(byId('timeline'), {
    type: 'bar',
    data: { labels: rows, datasets: datasets.filter((dataset) => dataset.data.length > 0) },
    options: {
      indexAxis: 'y',
      datasets: { bar: { grouped: false, minBarLength: 3, borderSkipped: false, barPercentage: 0.9 } },
      onClick: (event, [bar]) => bar && onChoose(chart.data.datasets[bar.datasetIndex].data[bar.index].step.number),
      scales: {
        x: {
          min: Math.floor(Math.min(nowMs, ...steps.map(({ step }) => step.sentMs ?? step.startMs))),
          ticks: { callback: duration, maxRotation: 0, includeBounds: false },
          title: { display: omissions.length > 0, text: `Shown: ${omissions.join(', and ')}` },
        },
        y: { grid: { display: false }, ticks: { autoSkip: false } },
      },
      plugins: {
        legend: { align: 'end', labels: { boxWidth: 12, padding: 8, generateLabels: plainLabels } },
        tooltip: {
          callbacks: { label: ({ raw }) => `${raw.step.action} ${raw.step.subject}: ${duration(raw.x[1] - raw.x[0])}` },
        },
      },
    },
  });
}
