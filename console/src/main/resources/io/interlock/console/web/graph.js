// Draws a network with Cytoscape. Zooming moves switches apart, and leaves marks the same size.

import { loadColour, percent } from './format.js';

export const DOWN_COLOUR = '#4b5563';
export const DRAINED_COLOUR = '#7c3aed';
export const OCCUPIED_COLOUR = '#f59e0b';
export const UNMEASURED_COLOUR = '#d5dbe1';
export const STREAM_COLOUR = '#be185d';

/** The top leaves room for a name between a switch and the buttons. */
const MARGIN = { x: 70, top: 72, bottom: 22 };
/** Square pixels that each switch needs before names, and then loads, are written out. */
const ROOM_FOR_NAMES = 7000;
const ROOM_FOR_LOADS = 20000;

const linkKey = (ends) => JSON.stringify([...ends].sort());

/** One item for both directions of each link, with the planned and the measured load of the fuller direction. */
export function twoWayLinks(map) {
  const links = new Map();
  for (const direction of map.links) {
    const ends = [direction.from, direction.to];
    const key = linkKey(ends);
    const link = links.get(key) ?? { key, ends, directions: [], utilization: 0, up: true, drained: direction.drained };
    link.directions.push(direction);
    link.utilization = Math.max(link.utilization, direction.utilization);
    if (direction.measuredMbps !== undefined && direction.capacityMbps > 0) {
      link.measured = Math.max(link.measured ?? 0, direction.measuredMbps / direction.capacityMbps);
    }
    link.up &&= direction.up;
    links.set(key, link);
  }
  return [...links.values()];
}

export const isSelected = (ends, selection) => linkKey(ends) === linkKey(selection);

export const findDrain = (drains, ends) => drains.find(({ switchId, to }) => isSelected(to === undefined ? [switchId] : [switchId, to], ends));

/** Whether a drained link or switch is known not to be empty yet. */
export const isOccupied = (map, ends) => findDrain(map.drains, ends)?.empty === false;

function linkLabel(map, link) {
  if (!link.up) return 'down';
  const loads = percent(link.utilization) + (link.measured === undefined ? '' : ` (${percent(link.measured)})`);
  if (isOccupied(map, link.ends)) return `not empty, ${loads}`;
  return link.drained && link.utilization === 0 ? 'drained' : loads;
}

const isPlaced = (site) => site.latitude !== undefined && site.longitude !== undefined;

/** Places switches by latitude and longitude. One with no position goes among its neighbours. */
function geography(map) {
  const placed = map.switches.filter(isPlaced);
  const mean = (sites, field) => sites.reduce((sum, site) => sum + site[field], 0) / sites.length;
  const narrowing = Math.cos((mean(placed, 'latitude') * Math.PI) / 180);
  return map.switches.map((site, index) => {
    if (isPlaced(site)) return { x: site.longitude * narrowing, y: -site.latitude };
    const near = new Set(map.links.filter((link) => link.from === site.id).map((link) => link.to));
    const neighbours = placed.filter((other) => near.has(other.id));
    const around = neighbours.length ? neighbours : placed;
    return { x: mean(around, 'longitude') * narrowing + Math.cos(index) / 2, y: Math.sin(index) / 2 - mean(around, 'latitude') };
  });
}

export class NetworkGraph {
  #cy;
  #shape;
  #places = [];
  #resizing;
  spread = false;
  byMeasured = false;

  constructor(container, onSelect) {
    this.#cy = cytoscape({ container, minZoom: 0.5, maxZoom: 40, autoungrabify: true, autounselectify: true, boxSelectionEnabled: false });
    this.#cy.on('tap', ({ target }) => onSelect(target.data('ends') ?? []));
    this.#cy.on('zoom', () => this.#restyle());
    this.#resizing = new ResizeObserver(() => container.clientWidth && this.fit());
    this.#resizing.observe(container);
  }

  draw(map, selection) {
    const links = twoWayLinks(map);
    const shape = JSON.stringify([this.spread, map.switches.map((site) => [site.id, site.latitude, site.longitude]), links.map((link) => link.key)]);
    if (shape !== this.#shape) {
      this.#shape = shape;
      this.#build(map, links);
    }
    const cy = this.#cy;
    const mark = (element, item, ends) =>
      element.toggleClass('down', !item.up).toggleClass('drained', item.drained).toggleClass('chosen', isSelected(ends, selection))
        .toggleClass('occupied', isOccupied(map, ends)).toggleClass('absent', item.absent === true);
    const roles = ['source', 'subscribed', 'predicted'].map((role) => [role, new Set(map.streams.flatMap((stream) => stream[role]))]);
    const streaming = new Set(map.streams.flatMap((stream) => stream.hops.map(linkKey)));
    cy.batch(() => {
      map.switches.forEach((site, index) => {
        const node = mark(cy.$id(`n${index}`), site, [site.id]).toggleClass('named', selection.includes(site.id));
        roles.forEach(([role, places]) => node.toggleClass(role, places.has(site.id)));
      });
      links.forEach((link, index) => {
        const shown = this.byMeasured ? link.measured : link.utilization;
        const colour = shown === undefined ? UNMEASURED_COLOUR : loadColour(shown);
        mark(cy.$id(`e${index}`), link, link.ends).toggleClass('streaming', streaming.has(link.key)).data({ colour, label: linkLabel(map, link) });
      });
    });
  }

  /** Ids are numbers, so that no name is ever read as a selector. */
  #build(map, links) {
    const cy = this.#cy;
    const ids = new Map(map.switches.map((site, index) => [site.id, `n${index}`]));
    cy.elements().remove();
    cy.add([
      ...map.switches.map((site) => ({ data: { id: ids.get(site.id), label: site.id, ends: [site.id] } })),
      ...links.map(({ ends }, index) => ({
        data: { id: `e${index}`, source: ids.get(ends[0]), target: ids.get(ends[1]), ends, label: '', colour: DOWN_COLOUR },
      })),
    ]);
    const located = map.switches.filter(isPlaced).length > map.switches.length / 2;
    if (located) {
      this.#places = geography(map);
    } else {
      cy.layout({ name: 'grid' }).run();
      this.#places = cy.nodes().map((node) => ({ ...node.position() }));
    }
    this.fit();
    if (!located || this.spread) {
      cy.layout({ name: 'cose', animate: false, fit: false, gravity: 0.1, numIter: 500 }).run();
      this.#places = cy.nodes().map((node) => ({ ...node.position() }));
      this.fit();
    }
  }

  /** Fills the container, stretching either axis by at most 2 to 1. */
  fit() {
    const cy = this.#cy.resize();
    const span = (axis) => {
      const values = this.#places.map((place) => place[axis]);
      return { middle: (Math.min(...values) + Math.max(...values)) / 2, size: Math.max(...values) - Math.min(...values) || 1 };
    };
    const [x, y] = [span('x'), span('y')];
    const fillX = (cy.width() - 2 * MARGIN.x) / x.size;
    const fillY = (cy.height() - MARGIN.top - MARGIN.bottom) / y.size;
    cy.viewport({ zoom: 1, pan: { x: 0, y: 0 } });
    cy.nodes().positions((node, index) => ({
      x: cy.width() / 2 + (this.#places[index].x - x.middle) * Math.min(fillX, 2 * fillY),
      y: (cy.height() + MARGIN.top - MARGIN.bottom) / 2 + (this.#places[index].y - y.middle) * Math.min(fillY, 2 * fillX),
    }));
    this.#restyle();
  }

  /** Zooms on what is selected, or else on the middle. */
  zoomBy(factor) {
    const cy = this.#cy;
    cy.zoom({ level: cy.zoom() * factor, renderedPosition: { x: cy.width() / 2, y: cy.height() / 2 } });
    if (cy.$('.chosen').nonempty()) cy.center(cy.$('.chosen'));
  }

  #restyle() {
    const cy = this.#cy;
    const px = 1 / cy.zoom();
    const room = (cy.width() * cy.height()) / (px * px) / cy.nodes().length;
    const size = (room > ROOM_FOR_NAMES ? 1 : 0.55) * px;
    const text = {
      'font-family': getComputedStyle(document.body).fontFamily,
      'text-background-color': '#fff',
      'text-background-opacity': 0.9,
      'text-background-padding': 2 * px,
      'text-background-shape': 'roundrectangle',
    };
    const styles = {
      node: {
        ...text, label: room > ROOM_FOR_NAMES ? 'data(label)' : '', 'font-size': 12 * px, 'font-weight': 600, color: '#17212b',
        'text-margin-y': -4 * px, 'text-wrap': 'ellipsis', 'text-max-width': 140 * px,
        width: 13 * size, height: 13 * size, 'background-color': '#17212b', 'border-width': 2 * size, 'border-color': '#fff',
      },
      edge: {
        ...text, label: room > ROOM_FOR_LOADS ? 'data(label)' : '', 'font-size': 10.5 * px, color: '#44515e',
        width: 4.5 * size, 'line-color': 'data(colour)', 'curve-style': 'straight',
      },
      'node.named': { label: 'data(label)', 'z-index': 1 },
      'edge.streaming': { 'underlay-color': STREAM_COLOUR, 'underlay-opacity': 0.45, 'underlay-padding': 5 * size },
      'node.source': { shape: 'diamond', width: 24 * size, height: 24 * size },
      'node.predicted': { 'background-color': '#fff', 'border-color': STREAM_COLOUR, 'border-width': 3 * size },
      'node.subscribed': { 'background-color': STREAM_COLOUR, 'border-color': STREAM_COLOUR, 'border-width': 7 * size },
      'node.drained': { 'background-color': DRAINED_COLOUR, color: DRAINED_COLOUR },
      'node.absent': { 'border-color': '#b91c1c', 'border-width': 4 * size, color: '#b91c1c', label: 'data(label)' },
      'node.down': { 'background-color': '#b91c1c', color: '#b91c1c', label: 'data(label)' },
      'edge.drained': { 'line-color': DRAINED_COLOUR, 'line-style': 'dashed', 'line-dash-pattern': [3 * px, 3 * px], width: 3 * px },
      'edge.down': { 'line-color': DOWN_COLOUR, 'line-style': 'dashed', 'line-dash-pattern': [7 * px, 5 * px], width: 2 * px, color: '#b91c1c' },
      '.occupied': { 'underlay-color': OCCUPIED_COLOUR, 'underlay-opacity': 0.4, 'underlay-padding': 6 * px, label: 'data(label)' },
      '.chosen': { 'underlay-color': '#2563eb', 'underlay-opacity': 0.22, 'underlay-padding': 8 * px, label: 'data(label)' },
    };
    cy.style(Object.entries(styles).map(([selector, style]) => ({ selector, style })));
  }

  destroy() {
    this.#resizing.disconnect();
    this.#cy.destroy();
  }
}
