import path from 'node:path';
import { callOf } from '../../src/analyse/ast.js';
import { refOf } from '../../src/analyse/scan.js';
import type { Rule } from './draft/draft.js';
import { js } from '../../src/syntax/template.js';
import { replace } from './draft/edit.js';
import { codeOf, type DraftFile } from './draft/file.js';
import { findingOn } from './draft/findings.js';
import { globalName } from './draft/syntax.js';
import { removeElement } from './markup.js';
import { isSupportFile } from './unused-functions.js';

/** `gc()` and `asyncGC()`, from Chromium's resources/gc.js or the support file, become WPT's `garbageCollect()`. */
export const garbage: Rule = (draft) => {
  const isChromiums = (file: DraftFile | string | undefined): boolean =>
    typeof file === 'object' && file.path === path.join(draft.root, 'resources', 'gc.js');
  const uses = draft.nodesWhere(/\b(gc|asyncGC)\b/).filter((node) => {
    const { file } = codeOf(node);
    return /^(gc|asyncGC)$/.test(globalName(node) ?? '') && !isChromiums(file) && !isSupportFile(file);
  });
  // A page that has its own, or passes one around, keeps it.
  const areCalls = uses.every(
    (use) => callOf(use) && !refOf(use)?.writes && draft.realmOf(codeOf(use).file) === draft.page,
  );
  if (!areCalls) return;
  for (const element of draft.page.markup!.elements)
    if (element.tag === 'script' && isChromiums(draft.linkIn(draft.page, element)?.to))
      removeElement(draft.page, element);
  for (const use of uses) {
    const [callback] = callOf(use)!.arguments;
    const isAsync = globalName(use) === 'asyncGC';
    replace(callOf(use)!, isAsync && callback ? js`garbageCollect().then(${callback})` : js`garbageCollect()`);
    draft.addedScripts.add('/common/gc.js');
    const message = `${globalName(use)}() became garbageCollect(), which only tries to collect${isAsync ? '' : ' and is not waited for'}.`;
    draft.findings.push(findingOn('loosened', use, 'garbage collection', message));
  }
};
