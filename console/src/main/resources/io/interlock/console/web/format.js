// Figures in words, and the colours of load.

export const figure = (value, decimals = 0) =>
  value.toLocaleString('en', { minimumFractionDigits: decimals, maximumFractionDigits: decimals });

export const percent = (fraction, decimals = 0) => `${figure(100 * fraction, decimals)}%`;

export const count = (number, noun) => `${figure(number)} ${noun}${number === 1 ? '' : 's'}`;

export function rate(mbps) {
  if (mbps >= 1e6) return `${figure(mbps / 1e6, 2)} Tbit/s`;
  if (mbps >= 1e3) return `${figure(mbps / 1e3, 2)} Gbit/s`;
  if (mbps > 0 && mbps < 1) return `${figure(mbps * 1e3, mbps < 0.01 ? 2 : 0)} kbit/s`;
  return `${figure(mbps, mbps > 0 && mbps < 10 ? 1 : 0)} Mbit/s`;
}

export const duration = (ms) => (ms >= 1e4 ? `${figure(ms / 1e3, 1)} s` : `${figure(ms)} ms`);

/** The time of day, with the date unless it is today. */
export function clock(timeMs) {
  const date = new Date(timeMs);
  const today = date.toDateString() === new Date().toDateString();
  const day = today ? '' : `${date.toLocaleDateString('en-GB', { month: 'short', day: 'numeric' })} `;
  return day + date.toLocaleTimeString('en-GB');
}

export const contains = (name, part) => name.toLowerCase().includes(part.toLowerCase());

/** A link that is planned to be exactly full must not turn red by rounding. */
export const FULL = 1.0005;

export const LOADS = [
  { upTo: 0.5, colour: '#8fb3c7', label: 'up to 50%' },
  { upTo: 0.75, colour: '#2a8f87', label: 'to 75%' },
  { upTo: 0.9, colour: '#e3b023', label: 'to 90%' },
  { upTo: FULL, colour: '#e8710a', label: 'to 100%' },
  { upTo: Infinity, colour: '#b91c1c', label: 'overloaded' },
];

export const loadColour = (utilization) => LOADS.find((band) => utilization <= band.upTo).colour;
