import jscodeshift, { type Transform } from 'jscodeshift';

/** Runs a transform as the jscodeshift command does. Undefined means that it changed nothing. */
export const applying = (transform: Transform) => (source: string) =>
  transform({ path: 'test.js', source }, { j: jscodeshift, jscodeshift, stats() {}, report() {} }, {});
