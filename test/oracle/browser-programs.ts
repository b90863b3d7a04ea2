import type { Caution } from '../../src/index.js';
import { Written, type Chooser } from './choices.js';
import type { Conditions, Files } from './sandbox.js';
import { settingsOf, type Setting } from './setting.js';
import { block } from './statements.js';
import { waitingPart } from './waits.js';
import { Draft, Writer } from './writer.js';

export interface Program {
  files: Files;
  /** The setting that the baseline is recorded under. */
  recorded: Setting;
  /** The members to replace in it, for each other setting. */
  changes: Setting[];
  runner: Omit<Conditions, 'setting'>;
  caution: Caution;
  /** The constant lines that are no verdict, and no callback's only trace. */
  narration: string[];
}

const CHANGES_TRIED = 12;

function writeProgram(chooser: Chooser): Program {
  const draft = new Draft();
  const w = new Writer(draft, chooser);
  const waits = w.pick(false, true);
  const opening = block(w, waits ? 1 : 3);
  const main = waits ? waitingPart(w) : block(w, 1);
  let attribute = '';
  const start = w.oneOf(
    () => main,
    () => main,
    () => `window.onload = ${w.callback('', main)};`,
    () => {
      attribute = ` onload="${w.helper('start', '', main)}()"`;
      return '';
    },
  );
  const helpers = [...draft.helpers.values()].join('\n');
  const isShared = w.pick(false, false, false, true) && helpers !== '';
  const { recorded, changes } = settingsOf(draft.members);
  const loadsAt = w.pick(0, 0, 43);
  const lines = [
    '<!DOCTYPE html>',
    '<script src="resources/js-test.js"></script>',
    isShared && '<script src="resources/shared.js"></script>',
    `<body${attribute}>`,
    loadsAt > 0 && '<img src="slow.png">',
    ...draft.markup,
    '<script>',
    w.pick('', 'description("A generated page.");'),
    waits && 'window.jsTestIsAsync = true;',
    !isShared && helpers,
    opening,
    start,
    '</script>\n',
  ];
  return {
    files: {
      'test.html': lines.filter(Boolean).join('\n'),
      ...(isShared && { 'resources/shared.js': `${helpers}\n` }),
    },
    recorded,
    changes: chooser.some(changes, CHANGES_TRIED),
    runner: { loadsAt, dumpsAtOnce: w.pick(false, true) },
    caution: w.pick<Caution>('natural', 'natural', 'natural', 'natural', 'isolated', 'literal'),
    narration: [...draft.remarks].flatMap(([text, isTrace]) => (isTrace ? [] : text)),
  };
}

/** A js-test page whose branches, loops, callbacks, errors and values a fake browser decides. */
export const browserProgram = new Written(writeProgram);
