// The audit trail, what the checker and ingest reported, and dead letters.

import { get } from '../api.js';
import { byId, show, table, tag } from '../dom.js';
import { clock } from '../format.js';
import { networkPath } from '../state.js';

const EVENTS = [
  ['Time', (event) => clock(event.timeMs), 'time'],
  ['Kind', (event) => tag(event.kind), 'time'],
  ['What happened', (event) => event.text],
];

const LETTERS = [
  ['Time', (letter) => clock(letter.timeMs), 'time'],
  ['Network', (letter) => letter.network],
  ['Place', (letter) => `${letter.topic}-${letter.partition}, offset ${letter.offset}`],
  ['Reason', (letter) => letter.reason],
];

export async function draw() {
  const [{ events }, { deadLetters }] = await Promise.all([get(networkPath('/events')), get('/dead-letters')]);
  show(byId('events'), table(EVENTS, events.reverse(), 'Nothing yet.'));
  show(byId('dead-letters'), table(LETTERS, deadLetters.reverse(), 'No record has been set aside.'));
}
