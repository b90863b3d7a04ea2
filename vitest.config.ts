import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    setupFiles: ['test/yield-between-tests.ts'],
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // It requires an ES module, which Node can do only from 20.19. So it is bundled here, as it is in the build.
    deps: { optimizer: { ssr: { enabled: true, include: ['html-encoding-sniffer'] } } },
  },
});
