import type { Rule } from './draft/draft.js';

/** The lint reads comments and text as it reads code. Nothing but a sentence has a space after the dot. */
const SENTENCE_END = /\b(?:window\.)?(?:eventSender|testRunner)(?=\.(?:\s|<|$))/g;

/** "This test needs eventSender." becomes "This test needs testdriver.js." */
export const prose: Rule = (draft) => {
  for (const file of draft.files) {
    for (const { 0: name, index } of file.text.matchAll(SENTENCE_END)) {
      const isIn = ({ start, end }: { start: number; end: number }): boolean => start <= index && index < end;
      const code = file.scripts.find(isIn);
      if (code && ![...code.comments, ...file.literals()].some(isIn)) continue;
      const replacement = name.endsWith('eventSender') ? 'testdriver.js' : 'a test runner';
      file.replace({ start: index, end: index + name.length }, [replacement]);
    }
    for (const { start, end } of /setTimeout\s*\(/.test(file.text) ? file.scripts.flatMap((code) => code.comments) : [])
      for (const { 0: name, index } of file.text.slice(start, end).matchAll(/(?:window\.)?setTimeout(?=\s*\()/g))
        file.replace({ start: start + index, end: start + index + name.length }, ['step_timeout']);
  }
};
