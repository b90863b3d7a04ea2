import { PageLoader } from '../analyse/load-page.js';
import { rejectOtherLoaders, rejectOtherPages } from '../analyse/other-loaders.js';
import { Declined, declineAt } from '../model/declined.js';
import type { PageMigration, PageRequest } from '../model/migration.js';
import { hasText } from '../read/encoding.js';

/** Stands in for `migratePage` where only the kind of page matters. It declines each js-test page, and parses no script. */
export function declineJsTestPage(request: PageRequest): PageMigration {
  const { path } = request;
  try {
    const bytes = request.read(path) ?? declineAt({ path, text: '' }, 0, 'missing-file', 'The page cannot be read.');
    rejectOtherPages(path, bytes);
    if (hasText(bytes, 'js-test')) {
      const loader = new PageLoader(request);
      const page = loader.open(loader.file(path)!);
      const [tag] = page.harness;
      if (tag) declineAt(page.markup.file, tag.start, 'uses-js-test', 'The page loads js-test.js.');
      rejectOtherLoaders(page);
    }
    return { status: 'skipped', reason: hasText(bytes, 'testharness.js') ? 'already-migrated' : 'not-js-test' };
  } catch (error) {
    if (error instanceof Declined) return { status: 'declined', refusal: error.refusal };
    throw error;
  }
}
