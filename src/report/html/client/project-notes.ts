import type { JsonExpectation } from '../../json-format.js';
import { element } from './dom.js';

export function renderExpectations(expectations: JsonExpectation[]): HTMLElement | false {
  const rows = expectations.map(({ file, line, text, advice, needsLook }) =>
    element(
      'div',
      'expectation',
      element('p', 'place', element('span', 'muted', `${file}:${line} `), text),
      advice &&
        element(
          'p',
          '',
          needsLook ? element('span', 'pill look', 'Needs a look') : element('span', 'pill skipped', 'Note'),
          ` ${advice}`,
        ),
    ),
  );
  return rows.length > 0 && element('section', 'panel', element('h3', 'title', 'Test expectations'), ...rows);
}

export function renderWptBlockers(blockers: string[]): HTMLElement {
  const pills = blockers.map((blocker) => element('span', 'pill skipped', blocker));
  return element(
    'section',
    'panel blockers',
    element('h3', 'title', pills.length > 0 ? 'Keeps it from web-platform-tests' : 'Ready for web-platform-tests'),
    ...pills,
  );
}
