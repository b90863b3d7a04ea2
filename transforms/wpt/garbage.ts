import path from 'node:path';
import type * as t from '@babel/types';
import { callOf, isWritten, memberOn, propertyName } from '../../src/analyse/ast.js';
import { js } from '../../src/syntax/template.js';
import type { ExportRule } from './draft/draft.js';
import { replace } from './draft/edit.js';
import { codeOf, type DraftFile } from './draft/file.js';
import { findingOn } from './draft/findings.js';
import { globalName } from './draft/syntax.js';
import { removeElement } from './markup.js';
import { isSupportFile } from './unused-functions.js';

/** `gc()`, `asyncGC()` and `GCController.collectAll()` become WPT's `garbageCollect()`. */
export const garbage: ExportRule = (draft) => {
  const isChromiums = (file: DraftFile | string | undefined): boolean =>
    typeof file === 'object' && file.path === path.join(draft.root, 'resources', 'gc.js');
  const uses = draft.nodesWhere(/\bgc\b|GC/).filter((node) => {
    if (!/^(gc|asyncGC|GCController)$/.test(globalName(node) ?? '')) return false;
    const { file } = codeOf(node);
    return !isChromiums(file) && !isSupportFile(file);
  });
  // `garbageCollect()` calls `gc()`, so a page that has its own keeps it. So does one that passes it around.
  if (!uses.every((use) => collectionOf(use) && !isWritten(use) && draft.realmOf(codeOf(use).file) === draft.page))
    return;
  for (const element of draft.page.markup!.elements) {
    if (element.tag === 'script' && isChromiums(draft.linkIn(draft.page, element)?.to))
      removeElement(draft.page, element);
  }
  for (const use of uses) {
    const collection = collectionOf(use)!;
    const isAsync = globalName(use) === 'asyncGC';
    const [callback] = collection.arguments;
    replace(collection, isAsync && callback ? js`garbageCollect().then(${callback})` : js`garbageCollect()`);
    draft.addedScripts.add('/common/gc.js');
    const message = `garbageCollect() only tries to collect${isAsync ? '' : ', and is not waited for'}.`;
    draft.findings.push(findingOn('loosened', use, 'garbage collection', message));
  }
};

function collectionOf(use: t.Node): t.CallExpression | undefined {
  if (globalName(use) !== 'GCController') return callOf(use);
  const method = memberOn(use);
  return /^collect(All)?$/.test(propertyName(method) ?? '') ? callOf(method!) : undefined;
}
