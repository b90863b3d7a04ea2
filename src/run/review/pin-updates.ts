import path from 'node:path';
import { fileRefusal } from '../../model/errors.js';
import type { Refusal } from '../../model/migration.js';
import type { ListCall } from '../../verify/compare/observation.js';
import { PlaceIndex } from '../../verify/compare/places.js';
import type { ListAssertion } from './list-assertions.js';
import type { Recording } from './record-lists.js';
import type { Update } from './rewrite-lists.js';

/** As the list probe spells a value that has a literal. The page has had a hand in it, so nothing else is written. */
const LITERAL =
  /^(?:"(?:[^"\\\p{Cc}]|[\x7f-\x9f]|\\["\\bfnrt]|\\u[\da-f]{4})*"|-?(?:\d+(?:\.\d+)?(?:e[+-]\d+)?|Infinity)|true|false|null|undefined|NaN)$/u;
const FAILURE_LINE = /^"\s*FAIL\b/;
const ENDINGS = { timeout: 'It never ends.', crash: 'It crashes the browser.' };

export interface PinnedPage {
  page: string;
  pins: ListAssertion[];
  /** Whether it has other lists too, and no js-test version that could show them to be pins. */
  isInDoubt: boolean;
}

/** The pins that a run calls for, or why its lists must not be taken for the new truth. */
export function updatesFrom(recording: Recording, { page, pins, isInDoubt }: PinnedPage): Update[] | Refusal {
  const refuse = (cause: string): Refusal => fileRefusal('fails-elsewhere', page, cause);
  const failure = otherFailureOf(recording);
  if (failure || 'cause' in recording) return refuse(`The page fails for another reason than a pin. ${failure}`);

  const places = new PlaceIndex(
    pins.map((pin) => [pin.span, pin]),
    (file) => pins.find((pin) => pin.file.path === file)?.file.text ?? '',
  );
  const pinOf = ({ place }: ListCall): ListAssertion | undefined => {
    const [pin, another] = place ? places.at(place) : [];
    return another ? undefined : pin;
  };
  const { lists = [] } = recording;
  const updates = new Map<ListAssertion, Update>();
  for (const list of lists.filter(({ passed }) => !passed)) {
    const { expected, actual } = list;
    const pin = pinOf(list);
    const where = list.place ? `at ${path.basename(list.place.file)}:${list.place.line}` : 'of the page';
    if (!pin && isInDoubt) {
      const remedy = 'Edit the list by hand, or run this in a checkout whose history has that version.';
      return { ...refuse(`The list ${where} differs, and no js-test version in git shows it to be a pin.`), remedy };
    }
    if (!pin) return refuse(`The list ${where} differs, and it is a check of the test's own, not a pin.`);
    if (lists.some((other) => pinOf(other) === pin && other.actual.join('\n') !== actual.join('\n')))
      return refuse(`The pin ${where} is checked more than once, with different lists.`);
    const unwritable = actual.find((item) => !LITERAL.test(item));
    if (unwritable) return refuse(`The list ${where} has a value that no literal can stand for: ${unwritable}`);
    const printed = actual.find((item) => FAILURE_LINE.test(item) && !expected.includes(item));
    if (printed) return refuse(`The list ${where} has a new failure in it: ${printed}`);
    updates.set(pin, { pin, expected, actual });
  }
  return [...updates.values()];
}

/** For the second run, which has the new pins. */
export function instabilityOf(recording: Recording, page: string): Refusal | undefined {
  const differs = 'lists' in recording && recording.lists?.some(({ passed }) => !passed);
  const cause = differs ? 'Its lists were not the same the second time.' : otherFailureOf(recording);
  return cause ? fileRefusal('unstable-pins', page, `Two runs of the page differ. ${cause}`) : undefined;
}

function otherFailureOf(recording: Recording): string | undefined {
  if ('cause' in recording) return recording.cause;
  const { verdict, error, results } = recording;
  if (verdict === 'timeout' || verdict === 'crash') return ENDINGS[verdict];
  if (verdict === 'pass') return undefined;
  const failed = results.find(({ passed }) => !passed);
  return failed ? [failed.name, failed.message].filter(Boolean).join(': ') : (error ?? 'It has no subtest.');
}
