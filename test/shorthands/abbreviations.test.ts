import { expect, test } from 'vitest';
import transform from '../../transforms/shorthands/abbreviations.js';
import { applying } from './apply.js';

const apply = applying(transform);

test.each([
  ['minorGC();', 'GCController.minorCollect();'],
  ['if (!isWorker()) f();', 'if (!("WorkerGlobalScope" in self)) f();'],
  ['evalAndLogResult(a || b);', 'debug((a || b) + " is " + escapeHTML(evalAndLog(a || b, true)));'],
])('spells out %s', (source, wanted) => expect(apply(source)).toBe(wanted));

test.each(['function minorGC() {} minorGC();'])('leaves %s', (source) => expect(apply(source)).toBeUndefined());
