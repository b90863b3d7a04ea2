export const MAX_FILE_BYTES = 8 * 1024 * 1024;

/** How deep elements, or the nodes of a script, may nest. */
export const MAX_NESTING = 1000;

/** How deep the brackets of a script may nest. */
export const MAX_BRACKETS = 200;
